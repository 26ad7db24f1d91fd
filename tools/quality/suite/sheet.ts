import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { Color } from 'three';
import { writeAtomically } from '../../../src/cli/files.ts';
import { encodePfm, type RadianceImage } from '../../../src/content/hdr-formats.ts';
import { mean, relativeSquaredErrors } from '../../../src/content/metrics.ts';

export interface Shot {
  frame: number;
  image: RadianceImage;
  reference: RadianceImage;
}

const ZOOM = 2;
/** What the reference's mean is exposed to. */
const MEAN_GREY = 0.25;
/** One colour for each power of ten of relMSE, from 0.0001 to 10. */
const HEAT = [0x000000, 0x280b54, 0x8c2369, 0xdd513a, 0xfca50a, 0xfcffa4].map((hex) => new Color(hex));

function heat(error: number): Color {
  // A pixel that is not a number is as wrong as can be.
  const decades = Number.isNaN(error) ? Number.POSITIVE_INFINITY : Math.log10(error) + 4;
  const place = Math.max(0, Math.min(HEAT.length - 1, decades));
  return HEAT[Math.floor(place)].clone().lerp(HEAT[Math.ceil(place)], place % 1);
}

/** NAME.png has a row for each shot: the image, its reference at the same exposure, and the error. PFMs go beside it. */
export async function writeSheet(folder: string, name: string, shots: Shot[]): Promise<void> {
  const { width, height } = shots[0].image;
  const raw = { width: 3 * width, height: shots.length * height, channels: 3 } as const;
  const bytes = Buffer.alloc(3 * raw.width * raw.height);
  for (const [row, { image, reference }] of shots.entries()) {
    const [exposure, errors] = [MEAN_GREY / mean(reference.data), relativeSquaredErrors(image, reference)];
    for (let pixel = 0; pixel < width * height; pixel++) {
      const exposed = [image, reference].map(({ data }) =>
        new Color().fromArray(data, 3 * pixel).multiplyScalar(exposure),
      );
      const at = (row * height + Math.floor(pixel / width)) * raw.width + (pixel % width);
      // getHex clamps, and encodes as sRGB.
      for (const [column, color] of [...exposed, heat(mean(errors.subarray(3 * pixel, 3 * pixel + 3)))].entries())
        bytes.writeUIntBE(color.getHex() || 0, 3 * (at + column * width), 3);
    }
  }
  const png = await sharp(bytes, { raw })
    .resize(ZOOM * raw.width, ZOOM * raw.height, { kernel: 'nearest' })
    .png()
    .toBuffer();
  mkdirSync(folder, { recursive: true });
  await writeAtomically([
    { path: join(folder, `${name}.png`), data: png },
    ...shots.flatMap(({ frame, image, reference }) => [
      { path: join(folder, `${name}.${frame}.pfm`), data: encodePfm(image) },
      { path: join(folder, `${name}.${frame}.reference.pfm`), data: encodePfm(reference) },
    ]),
  ]);
}
