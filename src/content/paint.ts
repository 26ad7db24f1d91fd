import { DataTexture, LinearFilter, LinearMipmapLinearFilter, RepeatWrapping, SRGBColorSpace } from 'three';

/** A texture from a function that gives sRGB and alpha, from 0 to 255. */
export function paint(repeat: [number, number], texel: (u: number, v: number) => number[], size = 128): DataTexture {
  const data = new Uint8Array(4 * size * size);
  for (let i = 0; i < size * size; i++)
    data.set(texel(((i % size) + 0.5) / size, (Math.floor(i / size) + 0.5) / size), 4 * i);
  const texture = new DataTexture(data, size, size);
  texture.colorSpace = SRGBColorSpace;
  texture.wrapS = texture.wrapT = RepeatWrapping;
  texture.magFilter = LinearFilter;
  texture.minFilter = LinearMipmapLinearFilter;
  texture.repeat.set(...repeat);
  return texture;
}
