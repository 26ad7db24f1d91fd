import { type PointLight, Vector2 } from 'three';
import { ClusteredLighting } from 'three/addons/lighting/ClusteredLighting.js';
import { fitAspect } from '../../../src/content/stage.ts';
import { DEFAULTS } from '../../../src/settings/table.ts';
import { MOVING_RIG } from '../../measure/references.ts';
import type { Report } from '../../measure/report.ts';
import type { SponzaSession } from '../../measure/session.ts';
import { elapsedMs, interleave, ratioWithSpread } from '../../measure/timing.ts';
import { createThreeRenderer, requestFullDevice, startFrame, useDataTextures } from './three-renderer.ts';

/** Clustering needs lights that end. Each ends where its irradiance has fallen to this. */
const CUTOFF_LUX = 0.01;

export async function clustered(session: SponzaSession, report: Report): Promise<void> {
  await session.useRig(MOVING_RIG);
  const { stage, sponza, size } = session;
  const device = await requestFullDevice();
  const three = await createThreeRenderer(device, size);
  three.lighting = new ClusteredLighting();
  useDataTextures(sponza.scene);
  fitAspect(stage.camera, size[0] / size[1]);
  // three draws one sample at each pixel's centre, so we neither jitter nor scale.
  session.renderer.configure({ ...DEFAULTS, lights: 0, antialias: false, scale: 1, lightingScale: 1 });
  session.renderer.setSize(...size);
  await session.renderer.finished();

  const theirSize = three.getDrawingBufferSize(new Vector2());
  if (!theirSize.equals(new Vector2(...size)))
    throw new Error(`three draws at ${theirSize.toArray()}, and we at ${size}`);

  const lights = stage.scene.getObjectsByProperty('isPointLight', true) as PointLight[];
  let frame = 0;
  const ours = (): Promise<void> => {
    stage.setTime(++frame / 60);
    for (const light of lights) light.distance = 0;
    session.renderer.render(stage.camera, { time: frame / 60 });
    return session.renderer.finished();
  };
  const theirs = (): Promise<unknown> => {
    for (const light of lights) light.distance = Math.sqrt(light.intensity / CUTOFF_LUX);
    startFrame();
    three.render(sponza.scene, stage.camera);
    return device.queue.onSubmittedWorkDone();
  };
  const times = await interleave(
    [ours, theirs].map((draw) => () => elapsedMs(draw)),
    9,
  );
  report.table(`Beside three's clustered lighting, which casts no shadows, on ${MOVING_RIG}`, [
    'Our whole frame, over theirs',
  ]);
  report.row([ratioWithSpread(times[0], times[1])]);
  device.destroy();
}
