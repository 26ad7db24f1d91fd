import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  Color,
  DoubleSide,
  Group,
  IcosahedronGeometry,
  InstancedMesh,
  MathUtils,
  Matrix4,
  Mesh,
  MeshLambertMaterial,
  type Object3D,
  Scene,
  Vector3,
} from 'three';
import { loadModel } from '../../src/cli/load.ts';
import { obtainSponza } from '../../src/cli/sponza.ts';
import { fitAspect } from '../../src/content/stage.ts';
import { type FrameStats, ManylightRenderer } from '../../src/index.ts';
import { RAW } from '../measure/references.ts';
import { atMost, type Report } from '../measure/report.ts';
import { SponzaSession } from '../measure/session.ts';
import { elapsedMs, frameTimer, interleave, lightingMs, medianRatio, spread } from '../measure/timing.ts';

/** Makes ten Sponzas of one, five by two, with the first in the middle of its row. */
export async function surround(scene: Scene, copy: (model: Object3D) => Object3D | Promise<Object3D>): Promise<void> {
  const [model] = scene.children;
  const size = new Box3().setFromObject(model).getSize(new Vector3());
  for (let place = 0; place < 10; place++) {
    const [column, row] = [(place % 5) - 2, Math.floor(place / 5)];
    if (column !== 0 || row !== 0)
      scene.add(
        new Group()
          .add(await copy(model))
          .translateZ(column * size.z)
          .translateX(row * size.x),
      );
  }
}

export async function large(session: SponzaSession, report: Report): Promise<void> {
  const path = await obtainSponza(console.error);
  const { camera } = session.sponza;
  fitAspect(camera, session.size[0] / session.size[1]);
  const load = async (copies: 1 | 10): Promise<{ ms: number; stats: FrameStats; rss: number }> => {
    const renderer = await ManylightRenderer.create();
    renderer.setSize(...session.size);
    const before = process.memoryUsage.rss();
    let [stats, peak] = [undefined as FrameStats | undefined, before];
    const watch = setInterval(() => {
      peak = Math.max(peak, process.memoryUsage.rss());
    }, 20);
    const ms = await elapsedMs(async () => {
      const scene = new Scene().add((await loadModel(path)).scene);
      if (copies > 1) await surround(scene, async () => (await loadModel(path)).scene);
      await renderer.setScene(scene);
      stats = await renderer.measure(camera);
    });
    clearInterval(watch);
    renderer.dispose();
    return { ms, stats: stats as FrameStats, rss: peak - before };
  };

  // The driver then has the shaders in its cache, and their compilation flatters no ratio.
  await session.run({ settings: { lights: 400 }, frames: 1 });
  const [one, ten] = [await load(1), await load(10)];
  report.table(`Ten unshared Sponzas (${ten.stats.triangles.toLocaleString('en')} triangles) against one`, [
    'Measure',
    'Ratio',
  ]);
  report.row(['From the files to the first frame', atMost(ten.ms / one.ms, 12)]);
  report.row(['GPU memory of the scene', atMost(ten.stats.sceneBytes / one.stats.sceneBytes, 12)]);
  report.row(["Growth of the process's memory, at its peak", atMost(ten.rss / one.rss, 12)]);
}

const EMISSIVE_TRIANGLES = 100_000;
const COLORS = 5;
const { seededRandom } = MathUtils;
const inSponza = (): Vector3 =>
  new Vector3(22 * seededRandom() - 11, 0.3 + 8 * seededRandom(), 9 * seededRandom() - 4.7);

/** Each makes one colour's share of the triangles. */
const EMITTERS: Record<string, (material: MeshLambertMaterial, triangles: number) => Mesh> = {
  'Loose triangles, scattered through the air': (material, triangles) => {
    const corner = (center: Vector3): number[] => center.toArray().map((value) => value + 0.04 * seededRandom());
    const corners = Array.from({ length: triangles }, inSponza).flatMap((center) =>
      [center, center, center].flatMap(corner),
    );
    material.side = DoubleSide;
    return new Mesh(
      new BufferGeometry().setAttribute('position', new BufferAttribute(new Float32Array(corners), 3)),
      material,
    );
  },
  '5,000 instances of an icosahedron': (material, triangles) => {
    const lamps = new InstancedMesh(new IcosahedronGeometry(0.03), material, triangles / 20);
    for (let i = 0; i < lamps.count; i++) lamps.setMatrixAt(i, new Matrix4().makeTranslation(inSponza()));
    return lamps;
  },
};

export async function emissive(session: SponzaSession, report: Report): Promise<void> {
  report.table('100,000 emissive triangles against the 400 point lights of court-400', [
    'Emitters',
    '`lightingMs`, over points',
    'Spread',
  ]);
  const other = await SponzaSession.open();
  await session.useRig('court-400');
  await other.useRig('court-400', { lights: false });
  for (const [name, makeMesh] of Object.entries(EMITTERS)) {
    seededRandom(1);
    const emitters = new Group();
    for (let i = 0; i < COLORS; i++)
      emitters.add(
        makeMesh(
          new MeshLambertMaterial({ emissive: new Color().setHSL(i / COLORS, 0.8, 0.6), emissiveIntensity: 20 }),
          EMISSIVE_TRIANGLES / COLORS,
        ),
      );
    await other.renderer.setScene(other.sponza.scene.add(emitters));
    for (const each of [session, other]) await each.run({ settings: RAW, frames: 8 });
    const [points, triangles] = await interleave(
      [session, other].map((each) => frameTimer(each, lightingMs, 8)),
      9,
    );
    report.row([name, atMost(medianRatio(triangles, points), 2), spread(triangles, points)]);
    emitters.removeFromParent();
  }
  other.renderer.dispose();
}
