import { Commands } from '../gpu/commands.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { Resources } from '../gpu/resources.ts';

const TABLE_SIZE = 32;

export function integrateGgxAlbedo(gpu: Gpu, resources: Resources): GPUTexture {
  const table = resources.texture({
    label: 'GGX albedo',
    size: [TABLE_SIZE, TABLE_SIZE],
    format: 'rgba16float',
    usage: GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING,
  });
  const commands = new Commands(gpu);
  commands.dispatch({ shader: 'ggx_albedo', conditions: { half: false }, bindings: { table } }, [
    TABLE_SIZE / 8,
    TABLE_SIZE / 8,
  ]);
  commands.submit();
  return table;
}
