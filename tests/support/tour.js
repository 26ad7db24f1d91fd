// Scenes that a browser and Node draw alike. tour.html brings this file into a page, so it imports nothing of Node's.

import * as THREE from 'three';
import { ManylightRenderer } from '../../src/index.ts';
import { PRESETS } from '../../src/settings/presets.ts';
import { DEFAULTS } from '../../src/settings/table.ts';

const SIDE = 32;
const SIZE = [48, 32];
const FRAMES = 5;

/** Each film frame is two colours, the upper half's and the lower half's. */
export const FILM = [
  [
    [220, 40, 40],
    [40, 40, 220],
  ],
  [
    [40, 220, 40],
    [220, 220, 220],
  ],
];

const texelsOf = (texel) =>
  Uint8Array.from(Array.from({ length: SIDE * SIDE }, (_, i) => texel(i % SIDE, Math.floor(i / SIDE))).flat());
const filmTexels = (index) => texelsOf((_, y) => [...FILM[index][y < SIDE / 2 ? 0 : 1], 255]);

function paint(canvas, index) {
  canvas.getContext('2d').putImageData(new ImageData(new Uint8ClampedArray(filmTexels(index)), SIDE), 0, 0);
  return canvas;
}

const newCanvas = () => Object.assign(document.createElement('canvas'), { width: SIDE, height: SIDE });

/** Ways to play the film. Each gives a texture, and `show`, which resolves when that holds the frame. */
const PLAYERS = {
  data() {
    const texture = new THREE.DataTexture(filmTexels(0), SIDE, SIDE);
    Object.assign(texture, { flipY: true, magFilter: THREE.LinearFilter, minFilter: THREE.LinearFilter });
    const show = (index) => {
      texture.image.data = filmTexels(index);
      texture.needsUpdate = true;
    };
    return { texture, show };
  },

  VideoFrame() {
    const texture = new THREE.VideoFrameTexture();
    const stop = () => texture.image.close?.();
    const show = (index) => {
      stop();
      texture.setFrame(new VideoFrame(paint(newCanvas(), index), { timestamp: index }));
    };
    return { texture, show, stop };
  },

  HTMLVideoElement() {
    const canvas = paint(newCanvas(), 0);
    const video = Object.assign(document.createElement('video'), { muted: true, srcObject: canvas.captureStream() });
    document.body.append(video);
    const texture = new THREE.VideoTexture(video);
    const probe = newCanvas().getContext('2d', { willReadFrequently: true });
    const isShowing = (index) => {
      probe.drawImage(video, 0, 0);
      return Math.abs(probe.getImageData(4, 4, 1, 1).data[0] - FILM[index][0][0]) < 20;
    };
    const playing = video.play();
    async function show(index) {
      // The stream takes a frame whenever the canvas is painted. three then hears of it, a little later.
      for (let shown = 0; shown < 2; ) {
        const { version } = texture;
        paint(canvas, index);
        await new Promise((resolve) => setTimeout(resolve, 50));
        if (texture.version > version && isShowing(index)) shown++;
      }
      await playing;
    }
    const stop = () => {
      video.srcObject = null;
    };
    return { texture, show, stop };
  },
};

function play(kind) {
  const player = PLAYERS[kind]();
  player.texture.colorSpace = THREE.SRGBColorSpace;
  return player;
}

let opening;
const problems = [];

/** One renderer serves all, since compiling its shaders is the slow part. */
function openRenderer() {
  opening ??= ManylightRenderer.create().then((renderer) => {
    for (const type of ['error', 'warning', 'devicelost'])
      renderer.addEventListener(type, ({ message }) => problems.push(message));
    renderer.setSize(...SIZE);
    return renderer;
  });
  return opening;
}

export async function close() {
  (await opening)?.dispose();
}

function placed(object, x, y, z) {
  object.position.set(x, y, z);
  return object;
}

const mesh = (geometry, material) => new THREE.Mesh(geometry, new THREE.MeshStandardMaterial(material));

function addMixedLights(scene) {
  const sky = new THREE.DataTexture(new Float32Array(16 * 8 * 4).fill(0.15), 16, 8, THREE.RGBAFormat, THREE.FloatType);
  scene.environment = Object.assign(sky, { mapping: THREE.EquirectangularReflectionMapping });
  scene.add(
    placed(new THREE.SpotLight(0xffffff, 30, 0, 0.5, 0.3), 0, 4, 2),
    placed(new THREE.DirectionalLight(0xffeecc, 1), 3, 3, 1),
    placed(new THREE.RectAreaLight(0xaaccff, 3, 1, 1), 1.5, 1, 2.5),
    placed(mesh(new THREE.BoxGeometry(0.4, 0.4, 0.4), { emissive: 0x22ff66, emissiveIntensity: 2 }), -1.5, 0.3, 1.4),
  );
}

/** A box slides over a floor that shows the film, under a lattice of cut-outs. Returns the last frame. */
export async function drawYard({ preset, lights, player }) {
  const { texture, show, stop } = play(player);
  await show(0);
  const holes = texelsOf((x, y) => [255, 255, 255, (x ^ y) & 8 ? 255 : 0]);
  const lattice = { map: new THREE.DataTexture(holes, SIDE, SIDE), alphaTest: 0.5, side: THREE.DoubleSide };
  const mover = placed(mesh(new THREE.BoxGeometry(), { color: 0xcc6644, roughness: 0.5 }), 0, 0.5, 0);
  const scene = new THREE.Scene().add(
    mesh(new THREE.PlaneGeometry(8, 8).rotateX(-Math.PI / 2), { map: texture }),
    placed(mesh(new THREE.PlaneGeometry(3, 3).rotateX(-Math.PI / 2), lattice), -1, 1.1, 0),
    mover,
  );
  for (let i = 0; i < 6; i++)
    scene.add(placed(new THREE.PointLight(0xffddaa, 6), 2 * Math.cos(i), 2.2, 2 * Math.sin(i)));
  if (lights === 'mixed') addMixedLights(scene);
  const camera = placed(new THREE.PerspectiveCamera(45, SIZE[0] / SIZE[1], 0.1, 50), 0, 3.5, 4.5);
  camera.lookAt(0, 0, 0);

  const renderer = await openRenderer();
  renderer.configure({ ...DEFAULTS, ...PRESETS[preset] });
  await renderer.setScene(scene);
  for (let frame = 0; frame < FRAMES; frame++) {
    if (frame === 1) await show(1);
    mover.position.x = 0.1 * (frame + 1);
    renderer.render(camera, { time: frame / 60 });
    await renderer.finished();
  }
  const [{ width, height, data }, pixels] = await Promise.all([renderer.readRadiance(), renderer.readPixels()]);
  stop?.();
  const shown = [...pixels.data].filter((_, i) => i % 4 < 3);
  return { radiance: { width, height, data: [...data] }, shown, problems: problems.splice(0) };
}

/** The colours of a screen's upper and lower half: for each frame of the film, and once its source has none. */
export async function watchFilm(player) {
  const { texture, show, stop } = play(player);
  const scene = new THREE.Scene().add(mesh(new THREE.PlaneGeometry(2, 2), { map: texture }), new THREE.PointLight());
  const camera = placed(new THREE.OrthographicCamera(), 0, 0, 1);
  const renderer = await openRenderer();
  renderer.configure({ method: 'unshadowed', view: 'albedo', bloom: 0 });
  await renderer.setScene(scene);
  const seen = [];
  for (const step of [() => show(0), () => show(1), stop]) {
    await step();
    renderer.render(camera);
    const { data, width, height } = await renderer.readPixels();
    const colorAt = (y) => [...data.subarray(4 * (y * width + width / 2)).subarray(0, 3)];
    seen.push([colorAt(height / 4), colorAt((3 * height) / 4)]);
  }
  await renderer.finished();
  return { seen, problems: problems.splice(0) };
}
