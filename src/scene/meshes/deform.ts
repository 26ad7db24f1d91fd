import { Matrix4, type Mesh, type SkinnedMesh } from 'three';
import { readAttribute } from './attributes.ts';

const DEFORMED_SIZES = { position: 3, normal: 3, tangent: 4 };

export type Deformed = Partial<Record<keyof typeof DEFORMED_SIZES, Float32Array>>;

function isSkinned(mesh: Mesh): mesh is SkinnedMesh {
  const { attributes } = mesh.geometry;
  return Boolean((mesh as SkinnedMesh).skeleton && attributes.skinIndex && attributes.skinWeight);
}

const NO_WEIGHTS: number[] = [];
const morphWeights = (mesh: Mesh): number[] => mesh.morphTargetInfluences ?? NO_WEIGHTS;

export function deforms(mesh: Mesh): boolean {
  return isSkinned(mesh) || morphWeights(mesh).length > 0;
}

/** All that the deformation depends on: a matrix for each joint, in the mesh's space, then the morph weights. */
export function poseOf(mesh: Mesh): Float32Array {
  const bones = isSkinned(mesh) ? mesh.skeleton.bones : [];
  const pose = new Float32Array(16 * bones.length + morphWeights(mesh).length);
  const joint = new Matrix4();
  for (const [index, bone] of bones.entries()) {
    const { bindMatrix, bindMatrixInverse, skeleton } = mesh as SkinnedMesh;
    joint.copy(bindMatrixInverse);
    if (bone) joint.multiply(bone.matrixWorld).multiply(skeleton.boneInverses[index]);
    joint.multiply(bindMatrix).toArray(pose, 16 * index);
  }
  pose.set(morphWeights(mesh), 16 * bones.length);
  return pose;
}

function morph(mesh: Mesh, name: keyof Deformed): Float32Array {
  const { attributes, morphAttributes, morphTargetsRelative } = mesh.geometry;
  const size = DEFORMED_SIZES[name];
  const base = readAttribute(attributes[name], size);
  const values = new Float32Array(base);
  const targets = name === 'tangent' ? [] : (morphAttributes[name] ?? []);
  for (const [index, weight] of morphWeights(mesh).entries()) {
    if (!weight || !targets[index]) continue;
    const target = readAttribute(targets[index], size);
    for (let i = 0; i < values.length; i++)
      values[i] += weight * (morphTargetsRelative ? target[i] : target[i] - base[i]);
  }
  return values;
}

function skin({ geometry }: Mesh, pose: Float32Array, { position, normal, tangent }: Deformed): void {
  const joints = readAttribute(geometry.attributes.skinIndex, 4);
  const weights = readAttribute(geometry.attributes.skinWeight, 4);
  const m = new Float64Array(16);
  const transform = (values: Float32Array | undefined, at: number, w: number): void => {
    if (!values) return;
    const x = values[at];
    const y = values[at + 1];
    const z = values[at + 2];
    for (let row = 0; row < 3; row++) values[at + row] = m[row] * x + m[4 + row] * y + m[8 + row] * z + m[12 + row] * w;
  };
  for (let vertex = 0; vertex < geometry.attributes.position.count; vertex++) {
    m.fill(0);
    for (let i = 4 * vertex; i < 4 * vertex + 4; i++) {
      if (weights[i] !== 0) for (let k = 0; k < 15; k++) m[k] += weights[i] * pose[16 * joints[i] + k];
    }
    transform(position, 3 * vertex, 1);
    transform(normal, 3 * vertex, 0);
    transform(tangent, 4 * vertex, 0);
  }
}

function normalize(values: Float32Array, size: number): void {
  for (let at = 0; at < values.length; at += size) {
    const length = Math.sqrt(values[at] ** 2 + values[at + 1] ** 2 + values[at + 2] ** 2) || 1;
    for (let i = at; i < at + 3; i++) values[i] /= length;
  }
}

/** Morphs and then skins, as three's vertex shader does. It runs here because the BVH needs the positions too. */
export function deform(mesh: Mesh, pose: Float32Array): Deformed {
  const names = (Object.keys(DEFORMED_SIZES) as (keyof Deformed)[]).filter((name) => mesh.geometry.attributes[name]);
  const deformed: Deformed = Object.fromEntries(names.map((name) => [name, morph(mesh, name)]));
  if (isSkinned(mesh)) skin(mesh, pose, deformed);
  for (const name of names) if (name !== 'position') normalize(deformed[name] as Float32Array, DEFORMED_SIZES[name]);
  return deformed;
}
