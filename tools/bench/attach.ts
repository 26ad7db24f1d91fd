import { ACESFilmicToneMapping } from 'three';
import { fitAspect } from '../../src/content/stage.ts';
import { DEFAULTS } from '../../src/settings/table.ts';
import { attach } from '../../src/three/index.ts';
import { MOVING_RIG } from '../measure/references.ts';
import { atMost, type Report } from '../measure/report.ts';
import type { SponzaSession } from '../measure/session.ts';
import { elapsedMs, interleave, medianRatio, spread } from '../measure/timing.ts';
import { createThreeRenderer, startFrame, useDataTextures } from './peers/three-renderer.ts';

/** Frames that compile the pipelines and fill the history. */
const WARM_UP = 4;
const ROUNDS = 15;

/** Whole frames, from the call to the GPU's finish, with tone mapping. Both draw the same frames on one device. */
export async function attached(session: SponzaSession, report: Report): Promise<void> {
  await session.useRig(MOVING_RIG);
  const { renderer, stage, sponza, size } = session;
  useDataTextures(sponza.scene);
  fitAspect(stage.camera, size[0] / size[1]);
  renderer.configure({ ...DEFAULTS, lights: 0 });
  renderer.setSize(...size);

  report.table(`Attached to three, on ${MOVING_RIG}`, [
    "three's `antialias`",
    'Frame time, over the renderer alone',
    'Spread',
  ]);
  for (const antialias of [false, true]) {
    const three = await createThreeRenderer(renderer.device, size, { antialias });
    three.toneMapping = ACESFilmicToneMapping;
    const attachment = await attach(three, sponza.scene);
    let frame = 0;
    const inThree = (): Promise<void> => {
      stage.setTime(++frame / 60);
      startFrame();
      three.render(sponza.scene, stage.camera);
      return attachment.finished();
    };
    const alone = (): Promise<void> => {
      renderer.render(stage.camera, { time: frame / 60 });
      return renderer.finished();
    };
    const variants = [inThree, alone].map((draw) => () => elapsedMs(draw));
    await interleave(variants, WARM_UP);
    const [times, baseline] = await interleave(variants, ROUNDS);
    const ratio = medianRatio(times, baseline);
    report.row([`${antialias}`, atMost(ratio, 1.2), spread(times, baseline)]);
    attachment.dispose();
  }
}
