import { Mesh, MeshStandardMaterial, SphereGeometry, Vector3 } from 'three';
import type { FrameStats } from '../../src/index.ts';
import { median } from '../../src/renderer/stats.ts';
import { STILL_RIGS } from '../measure/references.ts';
import { figure, type Report } from '../measure/report.ts';
import { SponzaSession } from '../measure/session.ts';
import { frameTimer, interleave, ratioWithSpread } from '../measure/timing.ts';

/** Of 32,000 triangles each. */
const BALLS = 64;

/** The G-buffer's time, with that of deciding what it draws. */
export const rasterMs = ({ passes }: FrameStats): number =>
  passes.filter(({ name }) => name === 'G-buffer' || name === 'culling').reduce((sum, { ms }) => sum + ms, 0);

/** A block of balls in the middle of the view, outside Sponza's walls. */
function ballsBehindWalls({ stage: { camera } }: SponzaSession): Mesh[] {
  const [geometry, material] = [new SphereGeometry(1, 128, 126), new MeshStandardMaterial()];
  return Array.from({ length: BALLS }, (_, i) => {
    const ball = new Mesh(geometry, material);
    ball.position.copy(
      camera.localToWorld(new Vector3(3 * (i & 3) - 4.5, 3 * ((i >> 2) & 3) - 4.5, -45 - 3 * (i >> 4))),
    );
    return ball;
  });
}

export async function hidden(_: unknown, report: Report): Promise<void> {
  report.table("The G-buffer's time at 384×216, culling included", [
    'Scene',
    'Triangles',
    '`culling=occlusion`, over `frustum`',
    'ms: occlusion, frustum',
  ]);
  const session = await SponzaSession.open();
  session.size = [384, 216];
  const compare = async (label: string): Promise<void> => {
    const { stats } = await session.run({ settings: { method: 'ris', denoise: false }, frames: 1 });
    const frame = frameTimer(session, rasterMs, 1);
    const timers = (['occlusion', 'frustum'] as const).map((culling) => (): Promise<number> => {
      session.renderer.configure({ culling });
      return frame();
    });
    const times = await interleave(timers, 7);
    const milliseconds = times.map((each) => figure(median(each))).join(', ');
    report.row([label, stats.triangles.toLocaleString('en'), ratioWithSpread(times[0], times[1]), milliseconds]);
  };
  for (const rig of STILL_RIGS) {
    await session.useRig(rig);
    await compare(`Sponza, ${rig}`);
  }
  session.sponza.scene.add(...ballsBehindWalls(session));
  await session.renderer.setScene(session.sponza.scene);
  await compare(`The last, with ${BALLS} balls behind its walls`);
  session.renderer.dispose();
}
