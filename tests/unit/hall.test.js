import { expect, test } from 'vitest';
import { loadStage } from '../../src/cli/load.ts';
import { glassOf, LOBES, lobesOf } from '../../src/scene/materials/layers.ts';
import { MAX_EXACT_LIGHTS } from '../../src/settings/modes.ts';

test('the hall has every lobe, maps on its spot lights, and few enough lamps for the meter', async () => {
  const { scene } = await loadStage(['hall'], () => {});
  const meshes = scene.getObjectsByProperty('isMesh', true);
  const lobes = new Set(meshes.flatMap(({ material }) => lobesOf(material, glassOf(material))));
  expect(LOBES.filter((lobe) => !lobes.has(lobe))).toEqual([]);
  expect(scene.getObjectsByProperty('isSpotLight', true).filter(({ map }) => map).length).toBe(2);
  const lamps = meshes.reduce((sum, mesh) => sum + (mesh.isInstancedMesh ? mesh.count : 0), 0);
  expect(lamps).toBeGreaterThan(2000);
  expect(4 * lamps + 2).toBeLessThan(MAX_EXACT_LIGHTS);
});
