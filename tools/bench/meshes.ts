import { BoxGeometry, Color, MathUtils, Mesh, MeshStandardMaterial, PerspectiveCamera, PointLight, Scene } from 'three';
import { requestDevice } from '../../src/gpu/gpu.ts';
import { ManylightRenderer } from '../../src/index.ts';
import { median } from '../../src/renderer/stats.ts';
import { atMost, figure, type Report } from '../measure/report.ts';
import { interleave, medianRatio, spread } from '../measure/timing.ts';
import { createThreeRenderer, startFrame } from './peers/three-renderer.ts';

const SIZE: [number, number] = [64, 36];
const MATERIALS = 50;
const [FEW, MANY] = [5000, 50_000];
/** Rounds for the JavaScript compiler and for the pipelines, before any is timed. */
const WARM_UP = 4;
const ROUNDS = 9;
const AMONG_MESHES = 'Turning among the meshes';

/** Where the camera is in a frame. The field of boxes is 100 wide, and the first two see all of it. */
const CAMERAS: Record<string, (camera: PerspectiveCamera, frame: number) => void> = {
  Still: (camera) => camera.translateY(90).translateZ(120).lookAt(0, 0, 0),
  Circling: (camera, frame) =>
    camera
      .rotateY(0.01 * frame)
      .translateY(90)
      .translateZ(120)
      .lookAt(0, 0, 0),
  [AMONG_MESHES]: (camera, frame) => camera.translateY(5).rotateY(0.01 * frame),
};

/** Boxes with a geometry each, scattered in no order. The function moves one, and gives the frame's camera. */
function boxField(count: number): { scene: Scene; step: (path: string) => PerspectiveCamera } {
  const { seededRandom } = MathUtils;
  seededRandom(1);
  const materials = Array.from(
    { length: MATERIALS },
    (_, i) => new MeshStandardMaterial({ color: new Color().setHSL(i / MATERIALS, 0.6, 0.5) }),
  );
  const scene = new Scene();
  for (let i = 0; i < count; i++) {
    const mesh = new Mesh(new BoxGeometry(0.2 + 0.3 * seededRandom(), 0.5, 0.3), materials[i % MATERIALS]);
    mesh.position.set(100 * seededRandom() - 50, 4 * seededRandom(), 100 * seededRandom() - 50);
    scene.add(mesh);
  }
  scene.add(new PointLight(0xffffff, 5000).translateY(40));
  const camera = new PerspectiveCamera(60, SIZE[0] / SIZE[1], 0.1, 1000);
  let frame = 0;
  const step = (path: string): PerspectiveCamera => {
    scene.children[count / 2].position.y = 2 + Math.sin(++frame / 10);
    camera.position.set(0, 0, 0);
    camera.quaternion.identity();
    CAMERAS[path](camera, frame);
    return camera;
  };
  return { scene, step };
}

/** The time inside `render` alone: the GPU is idle before it, and its work is waited for afterwards. */
export async function meshes(_: unknown, report: Report): Promise<void> {
  const device = await requestDevice();
  const contender = (step: (path: string) => PerspectiveCamera, render: (camera: PerspectiveCamera) => void) => {
    return async (path: string): Promise<number> => {
      const camera = step(path);
      startFrame();
      const started = performance.now();
      render(camera);
      const ms = performance.now() - started;
      await device.queue.onSubmittedWorkDone();
      return ms;
    };
  };
  const renderers: ManylightRenderer[] = [];
  const ours = async (count: number): Promise<(path: string) => Promise<number>> => {
    const { scene, step } = boxField(count);
    const renderer = await ManylightRenderer.create({ device });
    renderers.push(renderer);
    renderer.setSize(...SIZE);
    await renderer.setScene(scene);
    return contender(step, (camera) => renderer.render(camera));
  };
  const three = await createThreeRenderer(device, SIZE);
  const field = boxField(FEW);
  const contenders = [
    await ours(FEW),
    contender(field.step, (camera) => three.render(field.scene, camera)),
    await ours(MANY),
  ];

  report.table(
    `Time inside \`render\`, for meshes with their own geometries and ${MATERIALS} materials, one of them moving`,
    [
      'Camera',
      "5,000, over three's WebGPURenderer",
      'Spread',
      '50,000, over 5,000',
      'Spread',
      "ms: 5,000, three's, 50,000",
    ],
  );
  for (const [index, path] of Object.keys(CAMERAS).entries()) {
    // A frame pays for the driver's clearing up after the one before, so that must be the contender's own.
    const timers = contenders.map((time) => () => time(path).then(() => time(path)));
    if (index === 0) await interleave(timers, WARM_UP);
    const [few, theirs, many] = await interleave(timers, ROUNDS);
    report.row([
      path,
      // The target is for 5,000 meshes in view. three's time falls with the number that it draws.
      path === AMONG_MESHES ? figure(medianRatio(few, theirs)) : atMost(medianRatio(few, theirs), 0.25),
      spread(few, theirs),
      atMost(medianRatio(many, few), 12),
      spread(many, few),
      [few, theirs, many].map((times) => figure(median(times))).join(', '),
    ]);
  }
  for (const renderer of renderers) renderer.dispose();
  device.destroy();
}
