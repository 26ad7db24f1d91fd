import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readInput, writeAtomically } from '../../src/cli/files.ts';
import { cacheFolder } from '../../src/cli/paths.ts';
import { decodePfm, encodePfm, type RadianceImage } from '../../src/content/hdr-formats.ts';
import { compareImages, type Metrics } from '../../src/content/metrics.ts';
import { shaderSources } from '../../src/gpu/shaders.ts';
import type { FrameStats, Settings } from '../../src/index.ts';
import { type Run, type SponzaSession, truthFile } from './session.ts';

export const RAW = { denoise: false, antialias: false } as const;
export const DENOISED = { denoise: true, antialias: false } as const;
export const STILL_RIGS = ['nave-400', 'court-400'];
export const MOVING_RIG = 'court-400-moving';

/** The shaders that decide what the exact image is. */
const EXACT_SHADERS =
  /^\.\/(gbuffer|reference|compose|ggx_albedo|lib\/(surface|lights|rays|bvh|math)\/\w+|lib\/color\/radiance)\./;

/** Puts a rig in place and returns its exact image, which is kept on disk since it takes long. */
export async function referenceFor(
  session: SponzaSession,
  rig: string,
  material: Settings['material'],
): Promise<RadianceImage> {
  await session.useRig(rig);
  const shaders = Object.entries(shaderSources).filter(([path]) => EXACT_SHADERS.test(path));
  const key = createHash('sha256')
    .update(JSON.stringify([shaders, material, session.size]))
    .update(readFileSync(truthFile(`${rig}.gltf`)));
  const path = join(cacheFolder(), 'references', `${rig}-${key.digest('hex').slice(0, 16)}.pfm`);
  if (existsSync(path)) return decodePfm(await readInput(path));
  const image = await session.exactImage(material);
  mkdirSync(join(cacheFolder(), 'references'), { recursive: true });
  await writeAtomically([{ path, data: encodePfm(image) }]);
  return image;
}

export type Judgement = Metrics & FrameStats & { image: RadianceImage };

/** A run under a rig, against the exact image. The material is clay unless the run says otherwise. */
export async function judge(session: SponzaSession, rig: string, run: Run): Promise<Judgement> {
  const settings = { material: 'clay' as const, ...run.settings };
  const reference = await referenceFor(session, rig, settings.material);
  const { image, stats } = await session.run({ ...run, settings });
  return { ...compareImages(image, reference), ...stats, image };
}
