import type { Camera } from 'three';
import { fitAspect } from '../../src/content/stage.ts';
import type { ManylightRenderer, SettingsChange } from '../../src/index.ts';
import { DEFAULTS } from '../../src/settings/table.ts';

/** A model as a user first sees it. */
export interface Portrait {
  /** The displayed image, in RGBA. */
  pixels: Uint8Array;
  /** The share of the image that shows a surface. */
  filled: number;
  /** Of the pixels with a pale material, the share that is lit. Absent if there are too few to say. */
  paleLit: number | undefined;
}

export const TARGETS = { filled: 0.1, paleLit: 0.7 };
/** Luma, of 255: of a base colour that is pale, and of a displayed pixel that is lit. */
const [PALE, LIT] = [128, 30];
const MIN_PALE_PIXELS = 10;

const lumaAt = (rgba: Uint8Array, pixel: number): number =>
  0.2126 * rgba[4 * pixel] + 0.7152 * rgba[4 * pixel + 1] + 0.0722 * rgba[4 * pixel + 2];

export const meetsTargets = ({ filled, paleLit = 1 }: Portrait): boolean =>
  filled >= TARGETS.filled && paleLit >= TARGETS.paleLit;

/** Draws the renderer's scene with the default settings, and then its base colours and normals to judge that by. */
export async function takePortrait(
  renderer: ManylightRenderer,
  camera: Camera,
  [width, height]: number[],
  frames: number,
): Promise<Portrait> {
  fitAspect(camera, width / height);
  renderer.setSize(width, height);
  const draw = async (change: SettingsChange, count: number): Promise<Uint8Array> => {
    renderer.configure({ ...DEFAULTS, ...change });
    renderer.reset();
    renderer.lightTime = 0;
    for (let frame = 0; frame < count; frame++) renderer.render(camera, { time: frame / 60 });
    return (await renderer.readPixels()).data;
  };
  const pixels = await draw({}, frames);
  const [colors, normals] = [await draw({ view: 'albedo' }, 1), await draw({ view: 'normal' }, 1)];
  const surface = Array.from({ length: width * height }, (_, pixel) => pixel).filter((at) => lumaAt(normals, at) > 0);
  const pale = surface.filter((pixel) => lumaAt(colors, pixel) >= PALE);
  const lit = pale.filter((pixel) => lumaAt(pixels, pixel) > LIT);
  const paleLit = pale.length >= MIN_PALE_PIXELS ? lit.length / pale.length : undefined;
  return { pixels, filled: surface.length / (width * height), paleLit };
}
