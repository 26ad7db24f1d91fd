import {
  Bone,
  BufferAttribute,
  type BufferGeometry,
  CylinderGeometry,
  Mesh,
  MeshStandardMaterial,
  PerspectiveCamera,
  PlaneGeometry,
  PointLight,
  Scene,
  Skeleton,
  SkinnedMesh,
} from 'three';
import { mergeGeometries } from 'three/addons/utils/BufferGeometryUtils.js';
import { requestDevice } from '../../src/gpu/gpu.ts';
import { ManylightRenderer } from '../../src/index.ts';
import { median } from '../../src/renderer/stats.ts';
import { atMost, figure, type Report } from '../measure/report.ts';
import { interleave, medianRatio, spread } from '../measure/timing.ts';
import { createThreeRenderer, startFrame } from './peers/three-renderer.ts';

const SIZE: [number, number] = [64, 36];
const CHARACTERS = 100;
/** With the hips, 51 joints and 5,000 triangles. */
const [LIMBS, JOINTS_A_LIMB, JOINT_LENGTH] = [5, 10, 0.1];
/** Rounds for the JavaScript compiler and for the pipelines, before any is timed. */
const WARM_UP = { single: 100, all: 8 };
const ROUNDS = 21;

const angleOf = (limb: number): number => (2 * Math.PI * limb) / LIMBS;

/** Limbs that spread from the hips. Each vertex follows two joints, and one morph target makes them all thicker. */
function characterGeometry(): BufferGeometry {
  const length = JOINTS_A_LIMB * JOINT_LENGTH;
  const limbs = Array.from({ length: LIMBS }, (_, limb) => {
    const tube = new CylinderGeometry(0.05, 0.1, length, 10, 49).translate(0, length / 2, 0);
    const { position } = tube.attributes;
    const [joints, weights] = [new Uint16Array(4 * position.count), new Float32Array(4 * position.count)];
    for (let vertex = 0; vertex < position.count; vertex++) {
      const along = Math.max(0, position.getY(vertex) / JOINT_LENGTH);
      const joint = Math.min(Math.floor(along), JOINTS_A_LIMB - 2);
      const share = Math.min(1, along - joint);
      joints.set(
        [1, 2].map((step) => JOINTS_A_LIMB * limb + joint + step),
        4 * vertex,
      );
      weights.set([1 - share, share], 4 * vertex);
    }
    tube.morphAttributes.position = [tube.clone().scale(2, 1, 2).rotateZ(angleOf(limb)).attributes.position];
    tube.setAttribute('skinIndex', new BufferAttribute(joints, 4));
    tube.setAttribute('skinWeight', new BufferAttribute(weights, 4));
    return tube.rotateZ(angleOf(limb));
  });
  return mergeGeometries(limbs);
}

function character(geometry: BufferGeometry, material: MeshStandardMaterial): SkinnedMesh {
  const bones = [new Bone()];
  for (let limb = 0; limb < LIMBS; limb++) {
    for (let joint = 0; joint < JOINTS_A_LIMB; joint++) {
      const bone = joint === 0 ? new Bone().rotateZ(angleOf(limb)) : new Bone().translateY(JOINT_LENGTH);
      bones[joint === 0 ? 0 : bones.length - 1].add(bone);
      bones.push(bone);
    }
  }
  const mesh = new SkinnedMesh(geometry, material).add(bones[0]);
  mesh.updateMatrixWorld();
  mesh.bind(new Skeleton(bones));
  return mesh;
}

/** A crowd on a floor. `step` moves every character, joint and morph weight. */
function crowd(count: number): { scene: Scene; step: () => void } {
  const [geometry, material] = [characterGeometry(), new MeshStandardMaterial()];
  const characters = Array.from({ length: count }, () => character(geometry, material));
  const floor = new Mesh(new PlaneGeometry(40, 40).rotateX(-Math.PI / 2), material);
  const scene = new Scene().add(floor, new PointLight(0xffffff, 500).translateY(15), ...characters);
  let frame = 0;
  const step = (): void => {
    frame++;
    for (const [index, mesh] of characters.entries()) {
      const swing = Math.sin(index + frame / 10);
      mesh.position.set(3 * (index % 10) - 13.5, 1.2, 3 * Math.floor(index / 10) - 13.5 + swing);
      mesh.morphTargetInfluences?.fill(0.5 + 0.4 * swing);
      for (const bone of mesh.skeleton.bones) bone.rotation.x = 0.15 * swing;
    }
  };
  step();
  return { scene, step };
}

/** The time inside `render` alone: the GPU is idle before it, and its work is waited for afterwards. */
export async function characters(_: unknown, report: Report): Promise<void> {
  const device = await requestDevice();
  const camera = new PerspectiveCamera(60, SIZE[0] / SIZE[1], 0.1, 1000).translateY(25).translateZ(30);
  camera.lookAt(0, 0, 0);
  const contender = (step: () => void, render: () => void) => async (): Promise<number> => {
    step();
    startFrame();
    const started = performance.now();
    render();
    const ms = performance.now() - started;
    await device.queue.onSubmittedWorkDone();
    return ms;
  };
  const renderers: ManylightRenderer[] = [];
  const timers: (() => Promise<number>)[] = [];
  for (const count of [CHARACTERS, 1]) {
    const [ours, theirs] = [crowd(count), crowd(count)];
    const [renderer, three] = [await ManylightRenderer.create({ device }), await createThreeRenderer(device, SIZE)];
    renderers.push(renderer);
    renderer.setSize(...SIZE);
    await renderer.setScene(ours.scene);
    const pair = [
      contender(ours.step, () => renderer.render(camera)),
      contender(theirs.step, () => three.render(theirs.scene, camera)),
    ];
    // A frame pays for the driver's clearing up after the one before, so that must be the contender's own.
    timers.push(...pair.map((time) => () => time().then(time)));
  }

  // Code that runs once a frame takes many frames to be compiled, and those with one character are quick.
  await interleave(timers.slice(2), WARM_UP.single);
  await interleave(timers, WARM_UP.all);
  const [ours, theirs, oursAlone, theirsAlone] = await interleave(timers, ROUNDS);
  const less = (times: number[], others: number[]): number[] => times.map((time) => time - median(others));
  report.table(`Time inside \`render\`, for ${CHARACTERS} skinned characters that all move`, [
    'Measure',
    "Over three's WebGPURenderer",
    'Spread',
    "ms: ours, three's",
  ]);
  for (const [name, times] of Object.entries({
    'The whole call': [ours, theirs],
    'What the characters add to a frame with one': [less(ours, oursAlone), less(theirs, theirsAlone)],
  })) {
    const milliseconds = times.map((each) => figure(median(each))).join(', ');
    report.row([name, atMost(medianRatio(times[0], times[1]), 2), spread(times[0], times[1]), milliseconds]);
  }
  for (const renderer of renderers) renderer.dispose();
  device.destroy();
}
