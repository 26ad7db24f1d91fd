import { type BufferGeometry, type InstancedMesh, type Material, Matrix4, type Mesh, type Object3D } from 'three';

/** A range of one geometry, in one material, at one or more places. */
export interface Part {
  mesh: Mesh;
  geometry: BufferGeometry;
  material: Material;
  /** In indices, or in vertices for a geometry with no index. */
  start: number;
  count: number;
  transforms: Matrix4[];
}

function transformsOf(mesh: Mesh): Matrix4[] {
  const instanced = mesh as InstancedMesh;
  if (!instanced.isInstancedMesh) return [mesh.matrixWorld.clone()];
  return Array.from({ length: instanced.count }, (_, index) =>
    new Matrix4().fromArray(instanced.instanceMatrix.array, 16 * index).premultiply(mesh.matrixWorld),
  );
}

function partsOf(mesh: Mesh): Part[] {
  const { geometry, material } = mesh;
  const length = (geometry.index ?? geometry.attributes.position)?.count ?? 0;
  const groups = Array.isArray(material) ? geometry.groups : [{ start: 0, count: length, materialIndex: 0 }];
  const transforms = transformsOf(mesh).filter((transform) => transform.elements.every(Number.isFinite));
  return groups.flatMap((group) => {
    const start = Math.max(group.start, geometry.drawRange.start);
    const end = Math.min(group.start + group.count, geometry.drawRange.start + geometry.drawRange.count, length);
    const count = 3 * Math.floor((end - start) / 3);
    const own = [material].flat()[group.materialIndex ?? 0];
    const drawn = own?.visible && count > 0 && transforms.length > 0;
    return drawn ? [{ mesh, geometry, material: own, start, count, transforms }] : [];
  });
}

export function collectParts(scene: Object3D): Part[] {
  const parts: Part[] = [];
  scene.traverseVisible((object) => {
    if ((object as Mesh).isMesh) parts.push(...partsOf(object as Mesh));
  });
  return parts;
}

export function countTriangles(parts: Part[]): number {
  return parts.reduce((sum, part) => sum + (part.count / 3) * part.transforms.length, 0);
}
