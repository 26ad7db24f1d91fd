import { describe, expect, test } from 'vitest';
import { loadModel } from '../../src/cli/load.ts';
import { Audit } from '../../src/scene/properties/audit.ts';
import { needFixture } from '../support/fixtures.js';

const sample = (name) => `gltf-materials/${name}/${name}.glb`;
const OPAQUE = ['AnisotropyStrengthTest', 'ClearCoatTest', 'GlamVelvetSofa', 'SpecularTest'].map(sample);
const WITH_GLASS = ['AttenuationTest', 'IridescenceSuzanne', 'TransmissionRoughnessTest', 'TransmissionTest'].map(
  sample,
);

describe.each([...OPAQUE, ...WITH_GLASS, 'models/still-life.glb'])('%s', (path) => {
  test('has no warning about its materials, but that glass needs indirect', async (context) => {
    const { scene, warnings = [] } = await loadModel(needFixture(context, path));
    const audited = (refracts) => {
      const said = [];
      scene.updateMatrixWorld();
      new Audit((line) => said.push(line)).review(
        scene,
        scene.getObjectsByProperty('isMesh', true),
        [],
        undefined,
        refracts,
      );
      return said;
    };
    expect(warnings).toEqual([]);
    expect(audited(true)).toEqual([]);
    expect(audited(false)).toEqual(
      OPAQUE.includes(path) ? [] : [expect.stringMatching(/^transmission needs indirect/)],
    );
  });
});
