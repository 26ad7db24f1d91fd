import * as THREE from 'three';
import * as WEBGPU from 'three/webgpu';
import { expect, test } from 'vitest';
import { Audit } from '../../src/scene/properties/audit.ts';
import { MATERIALS, TEXTURES } from '../../src/scene/properties/materials.ts';
import { CAMERAS, GEOMETRIES, LIGHTS, OBJECTS, SCENES } from '../../src/scene/properties/objects.ts';
import { surveyScene } from '../../src/scene/survey.ts';
import { box, dataTexture, sceneOf } from '../support/scenes.js';

/** What is not drawn at all, with a warning of its own; what is never in a picture; and what only wraps another. */
const LEFT_OUT = /^(Line|Points|Sprite)|Helper$|Audio|^CubeCamera$|^QuadMesh$|^NodeMaterialInstance$/;

const EXPORTS = { ...THREE, ...WEBGPU };

const FAMILIES = [
  [THREE.Light, [OBJECTS, LIGHTS]],
  [THREE.Scene, [OBJECTS, SCENES]],
  [THREE.Camera, [OBJECTS, CAMERAS]],
  [THREE.Object3D, [OBJECTS]],
  [THREE.BufferGeometry, [GEOMETRIES]],
  [THREE.BufferAttribute, [GEOMETRIES]],
  [THREE.InterleavedBufferAttribute, [GEOMETRIES]],
  [THREE.Material, [MATERIALS]],
  [THREE.Texture, [TEXTURES]],
];

function make(name, Class) {
  if (name === 'InterleavedBufferAttribute')
    return new Class(new THREE.InterleavedBuffer(new Float32Array(3), 3), 3, 0);
  if (name.endsWith('Attribute')) return new Class(new Float32Array(3), 3);
  return new Class(...({ VideoTexture: [{}], CompressedCubeTexture: [[{}]], BatchedMesh: [1, 1, 1] }[name] ?? []));
}

function publicNames(instance) {
  const names = Object.getOwnPropertyNames(instance);
  for (let from = Object.getPrototypeOf(instance); from !== Object.prototype; from = Object.getPrototypeOf(from)) {
    for (const [name, { get, set }] of Object.entries(Object.getOwnPropertyDescriptors(from)))
      if (get || set) names.push(name);
  }
  return names.filter((name) => !/^_|^is[A-Z\d]/.test(name));
}

const listed = ({ honoured, gaps, inert }) =>
  [
    ...Object.keys({ ...honoured, ...gaps, ...inert }),
    ...Object.values(gaps).flatMap(({ covers }) => covers ?? []),
  ].flatMap((names) => names.split(' '));

function unlisted(instance, families) {
  const names = families.flatMap(listed);
  return publicNames(instance).filter(
    (name) => !names.includes(name) && !names.includes(name.replace(/^.+Node$/, '*Node')),
  );
}

test("every public property of three's classes is on a list", () => {
  const classes = Object.entries(EXPORTS).flatMap(([name, Class]) => {
    const family = FAMILIES.find(([Base]) => Class === Base || Class?.prototype instanceof Base);
    return family && !LEFT_OUT.test(name) ? [[name, Class, family[1]]] : [];
  });
  expect(classes.length).toBeGreaterThan(100);
  const missing = classes.flatMap(([name, Class, families]) =>
    unlisted(make(name, Class), families).map((property) => `${name}.${property}`),
  );
  expect(missing).toEqual([]);
  expect(unlisted(Object.assign(new THREE.MeshBasicMaterial(), { sparkle: 1 }), [MATERIALS])).toEqual(['sparkle']);
});

test('no property is on two lists', () => {
  for (const family of [OBJECTS, GEOMETRIES, MATERIALS, TEXTURES, LIGHTS, SCENES, CAMERAS])
    expect(listed(family).filter((name, index, all) => all.indexOf(name) !== index)).toEqual([]);
});

function auditOf(scene, camera = new THREE.PerspectiveCamera()) {
  const warnings = [];
  const audit = new Audit((message) => warnings.push(message));
  return (frames = 1) => {
    scene.updateMatrixWorld();
    const { meshes, lights } = surveyScene(scene, camera);
    for (let frame = 0; frame < frames; frame++) {
      audit.review(scene, meshes, [], camera);
      audit.reviewLights(lights);
    }
    return warnings.splice(0);
  };
}

const named = (object, name = 'vase') => Object.assign(object, { name });
const physical = (options) => named(box(1, new THREE.MeshPhysicalMaterial(options)));
const texture = (options) =>
  Object.assign(
    dataTexture(1, 1, () => []),
    options,
  );

test('the defaults give no warning', () => {
  const meshes = ['Basic', 'Lambert', 'Phong', 'Standard', 'Physical'].flatMap((kind) =>
    [EXPORTS[`Mesh${kind}Material`], EXPORTS[`Mesh${kind}NodeMaterial`]].map((Material) =>
      box(1, new Material({ map: texture() })),
    ),
  );
  const lights = ['Point', 'Spot', 'Directional', 'RectArea', 'Hemisphere', 'Ambient'].map(
    (kind) => new EXPORTS[`${kind}Light`](),
  );
  expect(auditOf(sceneOf(...meshes, ...lights))(3)).toEqual([]);
});

test.each([
  ['transmission', () => physical({ transmission: 1 })],
  ['blending', () => physical({ blending: THREE.AdditiveBlending })],
  ['colorWrite', () => physical({ colorWrite: false })],
  ['stencilWrite', () => physical({ stencilWrite: true })],
  ['displacementMap', () => physical({ displacementMap: texture() })],
  ['map.premultiplyAlpha', () => physical({ map: texture({ premultiplyAlpha: true }) })],
  ['aoMap.channel', () => physical({ aoMap: texture({ channel: 2 }) })],
  ['onBeforeCompile', () => physical({ onBeforeCompile() {} })],
  ['colorNode', () => named(box(1, new WEBGPU.MeshStandardNodeMaterial({ colorNode: WEBGPU.TSL.vec3(1) })))],
  ['MeshToonMaterial', () => named(box(1, new THREE.MeshToonMaterial()))],
  ['matrixWorld', () => physical().translateX(Number.NaN)],
  ['renderOrder', () => Object.assign(new THREE.Group().add(physical()), { renderOrder: 2 })],
  ['instanceCount', () => named(new THREE.Mesh(new THREE.InstancedBufferGeometry()))],
  ['map', () => named(Object.assign(new THREE.SpotLight(), { map: new THREE.RenderTarget().texture }))],
  ['sh', () => named(new THREE.LightProbe())],
])('%s gets one warning, which names the object', (property, makeObject) => {
  expect(auditOf(sceneOf(makeObject()))(3)).toEqual([
    expect.stringMatching(new RegExp(`^${property} .*\\("vase"\\)$`)),
  ]);
});

test('so do the properties of a scene and of a camera', () => {
  const scene = named(Object.assign(sceneOf(), { backgroundNode: WEBGPU.TSL.vec3(1) }), 'hall');
  expect(auditOf(scene, new THREE.ArrayCamera([]))()).toEqual([
    'backgroundNode is ignored ("hall")',
    expect.stringContaining('cameras of an ArrayCamera'),
  ]);
});

test('a property that is set later is found, and many objects share one warning', () => {
  const meshes = Array.from({ length: 100 }, (_, i) => named(physical({ diffuseRoughness: 1 }), `m${i}`));
  const review = auditOf(sceneOf(...meshes));
  expect(review()).toEqual(['diffuseRoughness is ignored ("m0", "m1", "m2", "m3" and 96 more)']);
  meshes[70].material.retroreflectivity = 1;
  expect(review(13)).toEqual(['retroreflectivity is ignored ("m70")']);
});
