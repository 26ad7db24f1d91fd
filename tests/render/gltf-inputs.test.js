// Files as people bring them, through the command line's loader. Most must give the image of their plain twin.

import { join } from 'node:path';
import { MeshoptEncoder } from 'meshoptimizer';
import { describe, expect, test } from 'vitest';
import { loadStage } from '../../src/cli/load.ts';
import { encodeExr } from '../../src/content/hdr-formats.ts';
import { compareImages, mean } from '../../src/content/metrics.ts';
import { fitAspect } from '../../src/content/stage.ts';
import { needFixture, scratchFolder, writeInto } from '../support/fixtures.js';
import {
  addAccessor,
  addView,
  BROKEN_FILES,
  dataUri,
  PANEL,
  panelFiles,
  panelGltf,
  quartersImage,
  skyHdr,
  toGlb,
} from '../support/gltf.js';
import { openDevice } from '../support/gpu.js';
import { imageOf, pixelAt, testRenderer } from '../support/render.js';

const { draw, warnings } = await testRenderer(await openDevice());
const scratch = scratchFolder();
const file = (name, contents) => writeInto(scratch, name, contents);
const FLOAT = 5126;

async function render(paths, settings) {
  warnings.length = 0;
  const stage = await loadStage([paths].flat(), (line) => warnings.push(line));
  fitAspect(stage.camera, 1);
  return draw(stage.scene, stage.camera, {
    size: [40, 40],
    settings: { method: 'reference', animate: false, ...settings },
  });
}

const renderPanel = (edit) => render(file('panel.gltf', panelGltf(edit)));
const plain = await renderPanel();
const floats = (gltf, type, values, size) =>
  addAccessor(gltf, {
    bufferView: addView(gltf, new Float32Array(values)),
    componentType: FLOAT,
    type,
    count: values.length / size,
  });
const indices = (gltf, values) =>
  addAccessor(gltf, {
    bufferView: addView(gltf, new Uint8Array(values)),
    componentType: 5121,
    type: 'SCALAR',
    count: values.length,
  });
const uses = (gltf, name) =>
  Object.assign(gltf, { extensionsUsed: [...gltf.extensionsUsed, name], extensionsRequired: [name] });

function expectPlain(image) {
  expect(compareImages(image, plain).relMse).toBeLessThan(1e-4);
  expect(warnings).toEqual([]);
}

test('the plain file shows its four colours and its shadow', () => {
  const strongest = (x, y) => pixelAt(plain, x, y).indexOf(Math.max(...pixelAt(plain, x, y)));
  expect([strongest(16, 16), strongest(24, 16), strongest(16, 24)]).toEqual([0, 1, 2]);
  expect([pixelAt(plain, 30, 28)[0], pixelAt(plain, 8, 8)[0] > 0.1]).toEqual([0, true]);
});

await MeshoptEncoder.ready;
const webp = dataUri(await quartersImage().webp({ lossless: true }).toBuffer(), 'image/webp');
const oddSized = dataUri(await quartersImage(6, 10).png().toBuffer(), 'image/png');

const TWINS = {
  interleaved(gltf) {
    const vertices = [0, 1, 2, 3].flatMap((i) => [
      ...PANEL.positions.slice(3 * i, 3 * i + 3),
      ...PANEL.uvs.slice(2 * i, 2 * i + 2),
    ]);
    const bufferView = addView(gltf, new Float32Array(vertices), { byteStride: 20 });
    Object.assign(gltf.accessors[0], { bufferView });
    Object.assign(gltf.accessors[1], { bufferView, byteOffset: 12 });
  },
  quantised(gltf) {
    const shorts = [0, 1, 2, 3].flatMap((i) => [
      ...PANEL.positions.slice(3 * i, 3 * i + 3).map((value) => 1000 * value),
      0,
    ]);
    Object.assign(gltf.accessors[0], {
      bufferView: addView(gltf, new Int16Array(shorts), { byteStride: 8 }),
      componentType: 5122,
    });
    Object.assign(gltf.accessors[1], {
      bufferView: addView(gltf, new Uint16Array(PANEL.uvs.map((uv) => 65535 * uv))),
      componentType: 5123,
      normalized: true,
    });
    uses(gltf, 'KHR_mesh_quantization').nodes[0].scale = [0.001, 0.001, 0.001];
  },
  sparse(gltf) {
    const sparse = {
      count: 4,
      indices: { bufferView: addView(gltf, new Uint8Array([0, 1, 2, 3])), componentType: 5121 },
      values: { bufferView: 0 },
    };
    Object.assign(gltf.accessors[0], { bufferView: undefined, sparse });
  },
  'not indexed'(gltf, primitive) {
    const spread = (values, size) => PANEL.indices.flatMap((i) => values.slice(size * i, size * i + size));
    Object.assign(gltf.accessors[0], {
      bufferView: addView(gltf, new Float32Array(spread(PANEL.positions, 3))),
      count: 6,
    });
    Object.assign(primitive, { indices: undefined }).attributes.TEXCOORD_0 = floats(
      gltf,
      'VEC2',
      spread(PANEL.uvs, 2),
      2,
    );
  },
  'a strip': (gltf, primitive) => Object.assign(primitive, { mode: 5, indices: indices(gltf, [0, 1, 3, 2]) }),
  'a fan': (_, primitive) => Object.assign(primitive, { mode: 6, indices: undefined }),
  meshopt(gltf) {
    const packed = MeshoptEncoder.encodeGltfBuffer(
      new Uint8Array(new Float32Array(PANEL.positions).buffer),
      4,
      12,
      'ATTRIBUTES',
    );
    const { buffer, byteLength } = gltf.bufferViews[addView(gltf, packed)];
    const fallback =
      gltf.buffers.push({ byteLength: 48, extensions: { EXT_meshopt_compression: { fallback: true } } }) - 1;
    const extensions = {
      EXT_meshopt_compression: { buffer, byteLength, byteStride: 12, count: 4, mode: 'ATTRIBUTES' },
    };
    uses(gltf, 'EXT_meshopt_compression').bufferViews[0] = {
      buffer: fallback,
      byteLength: 48,
      byteStride: 12,
      extensions,
    };
  },
  'meshopt, with no fallback tag'(gltf) {
    TWINS.meshopt(gltf);
    delete gltf.buffers.at(-1).extensions;
  },
  'with zero-area triangles': (gltf, primitive) =>
    Object.assign(primitive, { indices: indices(gltf, [0, 0, 0, ...PANEL.indices, 1, 1, 2]) }),
  WebP: (gltf) =>
    Object.assign(uses(gltf, 'EXT_texture_webp'), {
      images: [{ uri: webp }],
      textures: [{ sampler: 0, extensions: { EXT_texture_webp: { source: 0 } } }],
    }),
  'not a power of two': (gltf) => Object.assign(gltf.images[0], { uri: oddSized }),
  'on the second UV set'(gltf, { attributes }) {
    Object.assign(attributes, { TEXCOORD_0: floats(gltf, 'VEC2', new Array(8).fill(0), 2), TEXCOORD_1: 1 });
    gltf.materials[0].pbrMetallicRoughness.baseColorTexture.texCoord = 1;
  },
  'under a texture transform, repeated and mirrored'(gltf) {
    const extensions = { KHR_texture_transform: { offset: [3, 2], scale: [1, -1] } };
    Object.assign(uses(gltf, 'KHR_texture_transform').materials[0].pbrMetallicRoughness.baseColorTexture, {
      extensions,
    });
    Object.assign(gltf.samplers[0], { wrapS: 10497, wrapT: 33648 });
  },
  'tinted by vertex colours, which are white': (gltf, { attributes }) =>
    Object.assign(attributes, { COLOR_0: floats(gltf, 'VEC3', new Array(12).fill(1), 3) }),
  'with no scene': (gltf) => Object.assign(gltf, { scene: undefined, scenes: undefined }),
};

test.each(Object.keys(TWINS))('%s: as the plain mesh', async (name) => expectPlain(await renderPanel(TWINS[name])));

test('Draco: as the plain mesh', async (context) => {
  const [packed, unpacked] = ['glTF-Draco', 'glTF'].map((form) =>
    needFixture(context, `gltf-samples/Box/${form}/Box.gltf`),
  );
  expect(
    compareImages(await render(packed, { lights: 8 }), await render(unpacked, { lights: 8 })).blockError,
  ).toBeLessThan(0.02);
});

test('AVIF and specular-glossiness come close to the plain file', async () => {
  const uri = dataUri(await quartersImage(64, 64).avif({ lossless: true }).toBuffer(), 'image/avif');
  const image = await renderPanel((gltf) => {
    const KHR_materials_pbrSpecularGlossiness = { diffuseTexture: { index: 0 }, glossinessFactor: 0 };
    Object.assign(uses(gltf, 'EXT_texture_avif'), {
      images: [{ uri }],
      textures: [{ sampler: 0, extensions: { EXT_texture_avif: { source: 0 } } }],
    });
    uses(gltf, 'KHR_materials_pbrSpecularGlossiness').materials[0] = {
      extensions: { KHR_materials_pbrSpecularGlossiness },
    };
  });
  expect(compareImages(image, plain).blockError).toBeLessThan(0.005);
  expect(warnings).toEqual([expect.stringContaining('pbrSpecularGlossiness is drawn as a dielectric')]);
});

test('vertex colours tint the surface', async () => {
  const image = await renderPanel((gltf, { attributes }) =>
    Object.assign(attributes, {
      COLOR_0: floats(
        gltf,
        'VEC3',
        [0, 1, 2, 3].flatMap(() => [1, 0.5, 0]),
        3,
      ),
    }),
  );
  expect(
    pixelAt(image, 24, 24).map((value, channel) => Number((value / pixelAt(plain, 24, 24)[channel]).toFixed(1))),
  ).toEqual([1, 0.5, 0]);
});

test('a light that two nodes share points where each node does', async () => {
  const lit = (count) =>
    renderPanel((gltf) => {
      gltf.extensions.KHR_lights_punctual.lights = [{ type: 'directional', intensity: 2 / count }];
      gltf.nodes[2].rotation = [-0.6, 0, 0, 0.8];
      if (count > 1) gltf.scenes[0].nodes.push(gltf.nodes.push({ ...gltf.nodes[2], translation: [9, -9, 3] }) - 1);
    });
  expect(compareImages(await lit(2), await lit(1)).relMse).toBeLessThan(1e-4);
});

describe('names and encodings: as the clean file', () => {
  const text = JSON.stringify(panelGltf());
  test.each([
    ['bom.gltf', `\ufeff${text}`],
    ['utf-16.gltf', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['PANEL.GLB', toGlb(panelGltf())],
    ['binary, misnamed.gltf', toGlb(panelGltf())],
  ])('%s', async (name, contents) => expectPlain(await render(file(name, contents))));

  test.each([
    ['my data.bin', 'my%20data.bin'],
    ['my data.bin', 'my data.bin'],
    ['100%20 #1.bin', '100%20 #1.bin'],
    ['Größe ❤.bin'.normalize('NFD'), 'Größe ❤.bin'],
    ['Data/Panel.BIN', 'data\\panel.bin'],
  ])('%s, referred to as %s', async (path, uri) => {
    const [model] = panelFiles('ü model.gltf', [path, uri], ['quarters.png', './quarters.png']).map((each) =>
      file(...each),
    );
    expectPlain(await render(model));
  });

  test('a folder', async () => {
    for (const each of panelFiles(
      'kit/models/panel.gltf',
      ['kit/models/a.bin', 'a.bin'],
      ['kit/textures/a.png', '../textures/a.png'],
    ))
      file(...each);
    file('kit/__MACOSX/._panel.gltf', 'junk');
    expectPlain(await render(join(scratch, 'kit')));
  });
});

test('points, lines and an unknown optional extension are skipped, with one warning that names them', async () => {
  const image = await renderPanel((gltf) => {
    gltf.extensionsUsed.push('ACME_sparkle');
    for (const [mode, name] of ['dust', 'wires'].entries()) {
      const mesh = gltf.meshes.push({ primitives: [{ attributes: { POSITION: 0 }, mode }] }) - 1;
      gltf.scenes[0].nodes.push(gltf.nodes.push({ mesh, name }) - 1);
    }
  });
  expect(warnings.splice(0)).toEqual([
    expect.stringContaining('skipped: ACME_sparkle'),
    'points and lines are skipped ("dust", "wires")',
  ]);
  expectPlain(image);
});

test('a vertex alpha of 0 cuts a MASK material out, with its shadow', async () => {
  const masked = (alpha) => (gltf) => {
    gltf.materials[0].alphaMode = 'MASK';
    gltf.meshes[0].primitives[0].attributes.COLOR_0 = floats(gltf, 'VEC4', Array(4).fill([1, 1, 1, alpha]).flat(), 4);
  };
  const without = await renderPanel((gltf) => Object.assign(gltf.nodes[0], { scale: [0, 0, 0] }));
  expect(compareImages(await renderPanel(masked(0)), without).relMse).toBeLessThan(1e-4);
  expectPlain(await renderPanel(masked(1)));
});

test('a material feature that is not shaded gives one warning', async () => {
  const image = await renderPanel((gltf) => {
    for (const material of uses(gltf, 'KHR_materials_transmission').materials)
      material.extensions = { KHR_materials_transmission: { transmissionFactor: 1e-6 } };
  });
  expect(warnings.splice(0)).toEqual([expect.stringMatching(/^transmission needs indirect=true, .* \(.+\)$/)]);
  expectPlain(image);
});

test.each([
  ['missing', 'nowhere.png', 'there is no such file'],
  ['damaged', 'damaged.png', 'it is not an image that can be read'],
])('a %s texture is left out, with a warning that names it', async (_, uri, cause) => {
  file('damaged.png', 'not pixels');
  const image = await renderPanel((gltf) => Object.assign(gltf.images[0], { uri }));
  expect(warnings).toEqual([expect.stringContaining(`the texture ${uri} is left out: ${cause}`)]);
  expect(new Set(pixelAt(image, 16, 16)).size).toBe(1);
  expect(pixelAt(image, 16, 16)[0]).toBeGreaterThan(0.1);
});

test.each([
  ['sky.hdr', async () => skyHdr([1, 0.5, 0.25])],
  ['sky.EXR', () => encodeExr(imageOf([32, 16], (_, y) => (y < 8 ? [1, 0.5, 0.25] : [0, 0, 0])))],
])('%s lights the scene from above', async (name, contents) => {
  const unlit = file(
    'unlit.gltf',
    panelGltf((gltf) => Object.assign(gltf.nodes[2], { extensions: undefined })),
  );
  const image = await render([unlit, file(name, await contents())], { material: 'clay' });
  const onPanel = Array.from({ length: 100 }, (_, i) => pixelAt(image, 15 + (i % 10), 15 + Math.floor(i / 10)));
  for (const [channel, radiance] of [1, 0.5, 0.25].entries())
    expect(mean(onPanel.map((pixel) => pixel[channel])) / radiance).toBeCloseTo(0.5, 1);
});

test.each(BROKEN_FILES)('%s is refused, with its cause', async (name, contents, cause) => {
  const path = file(name, contents);
  const { message } = await loadStage([path], () => {}).then(
    () => new Error('it loaded'),
    (error) => error,
  );
  expect(message).toContain(`cannot load ${path}: `);
  expect(message).toContain(cause);
});
