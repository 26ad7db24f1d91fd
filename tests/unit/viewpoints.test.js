import * as THREE from 'three';
import { expect, test } from 'vitest';
import { colonnadeStage } from '../../src/content/defaults.ts';
import { fitAspect, Stage } from '../../src/content/stage.ts';
import { sketchScene } from '../../src/content/viewpoints/sketch.ts';
import { STAND_INS } from '../support/stand-ins.js';

const stageOf = (scene, options) => new Stage([{ scene, animations: [] }], options);
const ball = (x = 0, detail = 2) => {
  const mesh = new THREE.Mesh(new THREE.IcosahedronGeometry(1, detail), new THREE.MeshStandardMaterial());
  return mesh.translateX(x);
};

/** How far from the picture's centre the object reaches, where 1 is the edge. */
function reachOf(object, camera, aspect) {
  fitAspect(camera, aspect);
  camera.updateMatrixWorld();
  let reach = 0;
  for (const mesh of object.getObjectsByProperty('isMesh', true)) {
    for (let vertex = 0; vertex < mesh.geometry.attributes.position.count; vertex++) {
      const { x, y, z } = mesh.localToWorld(mesh.getVertexPosition(vertex, new THREE.Vector3())).project(camera);
      reach = Math.max(reach, Math.abs(x), Math.abs(y), Math.abs(z) < 1 ? 0 : Number.POSITIVE_INFINITY);
    }
  }
  return reach;
}

test.each(Object.keys(STAND_INS).filter((name) => name !== 'a long beam'))('%s is framed whole and large', (name) => {
  const stage = stageOf(STAND_INS[name](), { aspect: 1.5 });
  const { Outside, Overview } = stage.viewpoints;
  expect(reachOf(stage.scene.getObjectByName('subject'), stage.cameraAt(Outside ?? Overview), 1.5)).toBeCloseTo(
    0.88,
    1,
  );
});

test('a tall picture holds the whole model too', () => {
  const { scene, camera } = stageOf(ball(), { aspect: 0.5 });
  expect(reachOf(scene, camera, 0.5)).toBeCloseTo(0.88, 1);
});

test('a furnished house is first seen from inside, a car or an empty hollow from outside, and a solid has no inside', () => {
  const firstTwo = (scene, options) => Object.keys(stageOf(scene, options).viewpoints).slice(0, 2);
  expect(firstTwo(STAND_INS['a closed house']())).toEqual(['Inside', 'Outside']);
  expect(firstTwo(STAND_INS['a car with a cabin']())).toEqual(['Outside', 'Inside']);
  expect(firstTwo(ball())).toEqual(['Overview', 'Front']);
  for (const hollow of [new THREE.BoxGeometry(), new THREE.TorusGeometry(1, 0.7)])
    expect(firstTwo(new THREE.Mesh(hollow, new THREE.MeshStandardMaterial({ side: THREE.DoubleSide })))[0]).toBe(
      'Outside',
    );
  // Its only light does not get in.
  expect(firstTwo(STAND_INS['a closed house'](), { environment: new THREE.Texture() })).toEqual(['Outside', 'Inside']);
});

test('like things that stand apart are all in view, and a body is not taken for the sky of a part within it', () => {
  const core = ball();
  core.scale.setScalar(0.01);
  for (const parts of [
    [ball(-3), ball(3)],
    [ball(), core],
  ]) {
    const { scene, camera } = stageOf(new THREE.Group().add(...parts));
    expect(reachOf(scene, camera, 1)).toBeLessThan(1);
    expect(scene.userData.staging.subject).toBeUndefined();
  }
});

test('an empty scene, and one with a broken vertex or transform, get a usable camera', () => {
  const [torn, lost] = [ball(), ball(Number.NaN)];
  torn.geometry.attributes.position.setX(0, Number.NaN);
  for (const scene of [new THREE.Group(), new THREE.Group().add(lost, torn)]) {
    const { camera } = stageOf(scene);
    expect(camera.position.length()).toBeGreaterThan(2);
    expect(camera.position.length()).toBeLessThan(5);
  }
});

test('the sketch of a dense mesh has few triangles and the same surface', () => {
  const { corners } = sketchScene(ball(0, 80));
  const triangle = new THREE.Triangle();
  let area = 0;
  for (let at = 0; at < corners.length; at += 9) {
    for (const [i, corner] of [triangle.a, triangle.b, triangle.c].entries()) corner.fromArray(corners, at + 3 * i);
    area += triangle.getArea();
  }
  expect(corners.length / 9).toBeLessThanOrEqual(100_000);
  expect(area).toBeCloseTo(4 * Math.PI, 1);
});

test('only a model with no light gets the studio, and surroundings can be taken away again', () => {
  const lit = stageOf(ball().add(new THREE.PointLight()));
  const filmed = stageOf(ball().add(new THREE.PerspectiveCamera()));
  const bare = stageOf(ball());
  const defaults = [bare, lit, filmed, colonnadeStage()].map((stage) => stage.defaultSurroundings('auto'));
  expect(defaults).toEqual(['studio', 'none', 'none', undefined]);
  expect([bare.defaultSurroundings(0), filmed.defaultSurroundings('auto', { despiteCamera: true })]).toEqual([
    'none',
    'studio',
  ]);

  const environment = new THREE.Texture();
  bare.surround('sky');
  bare.setEnvironment(environment);
  expect([bare.surroundings, bare.scene.environment, bare.scene.children.length]).toEqual(['none', environment, 1]);
});
