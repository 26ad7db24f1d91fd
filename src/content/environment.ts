import {
  DataTexture,
  EquirectangularReflectionMapping,
  FloatType,
  HalfFloatType,
  type PixelFormat,
  RGBAFormat,
} from 'three';
import { EXRLoader } from 'three/addons/loaders/EXRLoader.js';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';
import { checkImageSize } from './inputs.ts';

const EXR_MAGIC = 'v/1\x01';
const DATA_WINDOW = 'dataWindow\0box2i\0';
/** Above this many texels, floats would take too much memory. Half floats end at 65,504, which clips a bare sun. */
const MAX_FLOAT_TEXELS = 8192 * 4096;

const headerOf = (bytes: ArrayBuffer): string => String.fromCharCode(...new Uint8Array(bytes.slice(0, 16_384)));

export function isEnvironment(bytes: ArrayBuffer): boolean {
  const header = headerOf(bytes);
  return header.startsWith('#?') || header.startsWith(EXR_MAGIC);
}

function declaredSize(bytes: ArrayBuffer, header: string): number[] {
  const window = header.indexOf(DATA_WINDOW) + DATA_WINDOW.length + 4;
  if (!header.startsWith(EXR_MAGIC) || !header.includes(DATA_WINDOW))
    return (/^-Y\s+(\d+)\s+\+X\s+(\d+)/m.exec(header) ?? []).slice(1).map(Number).reverse();
  const [left, top, right, bottom] = new Int32Array(bytes.slice(window, window + 16));
  return [right - left + 1, bottom - top + 1];
}

/** A Radiance .hdr or an OpenEXR file, as an equirectangular texture. */
export function parseEnvironment(bytes: ArrayBuffer): DataTexture {
  const header = headerOf(bytes);
  const [declaredWidth, declaredHeight] = declaredSize(bytes, header);
  checkImageSize('the image', declaredWidth, declaredHeight);
  const type = declaredWidth * declaredHeight > MAX_FLOAT_TEXELS ? HalfFloatType : FloatType;
  const isExr = header.startsWith(EXR_MAGIC);
  try {
    const parsed = (isExr ? new EXRLoader() : new HDRLoader()).setDataType(type).parse(bytes);
    const { data, width = 0, height = 0, format = RGBAFormat } = parsed as typeof parsed & { format?: PixelFormat };
    if (!data || data.length < width * height * (isExr ? 1 : 4)) throw new Error('it ends early');
    const texture = new DataTexture(
      data as Float32Array,
      width,
      height,
      format,
      type,
      EquirectangularReflectionMapping,
    );
    // An .hdr file starts with its top row, and the loader gives an .exr's bottom row first.
    return Object.assign(texture, { flipY: !isExr, needsUpdate: true });
  } catch (error) {
    throw new Error(`the image is truncated or damaged (${(error as Error).message.replace(/^THREE\.\w+: /, '')})`);
  }
}
