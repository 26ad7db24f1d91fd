import { SRGBColorSpace, type Texture } from 'three';
import {
  type AnyImage,
  channelReader,
  imageOf,
  LINEAR_FROM_SRGB,
  needsFlip,
  type RawImage,
  sizeOf,
  toRawImage,
} from '../materials/images.ts';

/** Linear RGB, in rows from straight down to straight up. */
export interface Equirectangular {
  width: number;
  height: number;
  data: Float32Array;
}

/** Wider maps are shrunk by a whole factor. */
const MAX_WIDTH = 8192;

/** One image, or a cube's six. Nothing while any is still loading. */
export function facesOf(texture: Texture): AnyImage[] | undefined {
  const faces = Array.isArray(texture.image)
    ? texture.image.map((face) => (face?.isTexture ? imageOf(face) : (face as AnyImage | undefined)))
    : [imageOf(texture)];
  const complete = [1, 6].includes(faces.length) && faces.every((face) => face && sizeOf(face)[0] > 0);
  return complete ? (faces as AnyImage[]) : undefined;
}

type AddTexel = (x: number, y: number, target: Float32Array, at: number, weight: number) => void;

/** What is negative or not a number counts as black. Infinity is how half floats store a sun that is too bright. */
function texelAdder(image: RawImage, texture: Texture): AddTexel {
  const channels = image.data.length / (image.width * image.height);
  const encoded = texture.colorSpace === SRGBColorSpace && (image.data as Uint8Array).BYTES_PER_ELEMENT === 1;
  const read = encoded ? (index: number): number => LINEAR_FROM_SRGB[image.data[index]] : channelReader(image);
  return (x, y, target, at, weight) => {
    for (let channel = 0; channel < 3; channel++) {
      const value = read((y * image.width + x) * channels + (channels < 3 ? 0 : channel));
      if (value > 0) target[at + channel] += weight * (Number.isFinite(value) ? value : 65504);
    }
  };
}

function fromImage(source: AnyImage, texture: Texture): Equirectangular {
  const image = toRawImage(source);
  const [add, flip] = [texelAdder(image, texture), needsFlip(texture, source)];
  const factor = Math.ceil(Math.max(image.width, image.height) / MAX_WIDTH);
  const [width, height] = [image.width, image.height].map((side) => Math.max(1, Math.floor(side / factor)));
  const data = new Float32Array(3 * width * height);
  for (let y = 0; y < Math.min(image.height, height * factor); y++) {
    for (let x = 0; x < Math.min(image.width, width * factor); x++)
      add(
        x,
        flip ? image.height - 1 - y : y,
        data,
        3 * (Math.floor(y / factor) * width + Math.floor(x / factor)),
        1 / (factor * factor),
      );
  }
  return { width, height, data };
}

/** The face that a direction meets, and where, from −1 to 1. */
function cubeCoordinates(x: number, y: number, z: number): [number, number, number] {
  const major = Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
  if (Math.abs(x) === major) return [x > 0 ? 0 : 1, -z / x, -y / major];
  if (Math.abs(y) === major) return [y > 0 ? 2 : 3, x / major, z / y];
  return [z > 0 ? 4 : 5, x / z, -y / major];
}

function fromCube(sources: AnyImage[], texture: Texture): Equirectangular {
  const faces = sources.map(toRawImage);
  const adders = faces.map((face) => texelAdder(face, texture));
  const side = faces[0].width;
  const width = Math.max(64, Math.min(MAX_WIDTH / 2, 4 * side));
  const height = width / 2;
  const data = new Float32Array(3 * width * height);
  const texel = (coordinate: number): number => Math.min(side - 1, Math.floor(((coordinate + 1) / 2) * side));
  for (let row = 0; row < height; row++) {
    const latitude = Math.PI * ((row + 0.5) / height - 0.5);
    for (let column = 0; column < width; column++) {
      const longitude = 2 * Math.PI * ((column + 0.5) / width - 0.5);
      // three mirrors a cube of images in x.
      const [face, u, v] = cubeCoordinates(
        -Math.cos(latitude) * Math.cos(longitude),
        Math.sin(latitude),
        Math.cos(latitude) * Math.sin(longitude),
      );
      adders[face](texel(u), texel(v), data, 3 * (row * width + column), 1);
    }
  }
  return { width, height, data };
}

export function toEquirectangular(texture: Texture): Equirectangular {
  const faces = facesOf(texture) as AnyImage[];
  return faces.length === 6 ? fromCube(faces, texture) : fromImage(faces[0], texture);
}
