import { DoubleSide, Ray, Vector3 } from 'three';
import { mergeGeometries } from 'three/addons/utils/BufferGeometryUtils.js';
import { MeshBVH } from 'three-mesh-bvh';
import { expect, test } from 'vitest';
import { loadStage } from '../../src/cli/load.ts';
import { buildingStage } from '../../src/content/defaults.ts';

const lampsOf = ({ scene }) => scene.getObjectByProperty('isPointLights', true);

test('the building has 3,000 lights, of which each indoor viewpoint sees a few', () => {
  const stage = buildingStage();
  const bvh = new MeshBVH(
    mergeGeometries(stage.scene.getObjectsByProperty('isMesh', true).map((mesh) => mesh.geometry)),
  );
  const { count, positions } = lampsOf(stage);
  expect(count).toBe(3000);
  for (const name of ['Corridor', 'Room']) {
    const eye = new Vector3(...stage.viewpoints[name].eye);
    const seen = Array.from({ length: count }, (_, i) => new Vector3().fromArray(positions, 3 * i).sub(eye)).filter(
      (offset) => !bvh.raycastFirst(new Ray(eye, offset.clone().normalize()), DoubleSide, 0, offset.length()),
    );
    expect(seen.length).toBeGreaterThan(10);
    expect(seen.length).toBeLessThan(60);
  }
});

test('the command line takes a built-in scene by its name, over that of a settings file', async () => {
  const said = [];
  const load = (paths, saved) => loadStage(paths, (line) => said.push(line), saved);
  expect(lampsOf(await load(['building'], ['colonnade'])).count).toBe(3000);
  expect(lampsOf(await load([], ['building'])).count).toBe(3000);
  expect(said).toEqual([]);
  expect(lampsOf(await load(['colonnade', 'building']))).toBeUndefined();
  expect(said).toEqual([expect.stringContaining('the building is left out')]);
});
