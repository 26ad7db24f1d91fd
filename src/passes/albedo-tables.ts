import { Commands } from '../gpu/commands.ts';
import type { Gpu } from '../gpu/gpu.ts';
import type { Bindings } from '../gpu/program.ts';
import type { Resources } from '../gpu/resources.ts';
import { shaderConstant } from '../gpu/struct.ts';
import type { Lobe } from '../scene/materials/layers.ts';
import { lobeConditions } from './material-conditions.ts';

const constant = (name: string): number => shaderConstant('lib/surface/albedo_tables', name);

const SIZES = {
  ggx: [32, 32],
  glass: [constant('GLASS_INDICES'), 2].map((tiles) => tiles * constant('GLASS_TILE')),
  anisotropic: [0, 1].map(() => constant('ANISOTROPIC_STEPS') ** 2),
};

/** The tables of lib/surface/albedo_tables.wesl. Each is integrated when a frame first needs it. */
export class AlbedoTables {
  private readonly bindings: Bindings;

  constructor(
    private readonly gpu: Gpu,
    private readonly resources: Resources,
  ) {
    this.bindings = { ggx_albedo: this.integrate('ggx'), linear_sampler: gpu.sampler() };
  }

  bindingsFor(lobes: readonly Lobe[] = [], tracesHits = false): Bindings {
    const { bindings } = this;
    if (lobes.includes('glass')) bindings.glass_albedo ??= this.integrate('glass');
    if (lobes.includes('anisotropy') && tracesHits) bindings.anisotropic_albedo ??= this.integrate('anisotropic');
    // For a G-buffer that has no layers, in a scene that has.
    if (lobes.length > 0 && !bindings.layer_texels) {
      const usage = GPUTextureUsage.TEXTURE_BINDING;
      const blank = this.resources.texture({ label: 'no layers', size: [1, 1], format: 'rgba32uint', usage });
      for (const name of ['layer_texels', 'coating_texels']) bindings[name] = bindings[`previous_${name}`] = blank;
    }
    return bindings;
  }

  private integrate(name: keyof typeof SIZES): GPUTexture {
    const size = SIZES[name];
    const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING;
    const table = this.resources.texture({ label: `${name} albedo`, size, format: 'rgba16float', usage });
    const conditions = { ...lobeConditions(name === 'anisotropic' ? ['anisotropy'] : []), half: false };
    const commands = new Commands(this.gpu);
    commands.dispatch({ shader: `albedo/${name}`, conditions, bindings: { table } }, [size[0] / 8, size[1] / 8]);
    commands.submit();
    return table;
  }
}
