import type { Texture } from 'three';
import { isEnvironment, parseEnvironment } from './environment.ts';
import { parseGltf } from './gltf/parse.ts';
import { type InputFile, isEnvironmentPath } from './inputs.ts';
import type { Model } from './stage.ts';

export interface Opened {
  models: Model[];
  /** Of several, the last. */
  environment: Texture | undefined;
  warnings: string[];
}

/** One file after another, since decoders take much memory. An error names the file. */
export async function openFiles(files: InputFile[]): Promise<Opened> {
  const opened: Opened = { models: [], environment: undefined, warnings: [] };
  for (const file of files) {
    try {
      if (isEnvironment(file.bytes)) {
        if (opened.environment)
          opened.warnings.push(`a scene has one environment, so ${file.name} replaces the one before`);
        opened.environment = parseEnvironment(file.bytes);
      } else if (isEnvironmentPath(file.name)) {
        throw new Error('this is neither a Radiance .hdr nor an OpenEXR image');
      } else {
        const model = await parseGltf(file);
        opened.models.push(model);
        opened.warnings.push(...(model.warnings ?? []).map((warning) => `${file.name}: ${warning}`));
      }
    } catch (error) {
      throw new Error(`cannot load ${file.name}: ${(error as Error).message}`);
    }
  }
  return opened;
}
