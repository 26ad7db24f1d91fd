import { Commands } from '../../gpu/commands.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import type { Resources } from '../../gpu/resources.ts';
import { shaderConstant } from '../../gpu/struct.ts';
import { FRAMES_KEPT, Watch } from '../change.ts';
import type { MaterialMap } from '../materials/material.ts';
import { redraw, samplerDescriptor, type UploadedTexture } from '../materials/textures.ts';
import type { Warn } from '../survey.ts';

const MAP_SIZE = shaderConstant('place_lights/triangles', 'MAP_SIZE');
const FORMAT = 'rgba8unorm-srgb';

/** Copies of the emission maps as the layers of one texture, since a kernel cannot index textures. */
export class EmissionMaps {
  view!: GPUTextureView;
  private texture: GPUTexture | undefined;
  private layers = new Map<UploadedTexture, number>();
  private watches: Watch[] = [];
  private maps: MaterialMap[] = [];
  private framesOversized = 0;

  constructor(
    private readonly gpu: Gpu,
    private readonly resources: Resources,
    private readonly warn: Warn,
  ) {}

  /** Counted from 1. A map that found no room has 0. */
  layerOf(map: MaterialMap | undefined): number {
    return (map && this.layers.get(map.uploaded)) ?? 0;
  }

  update(maps: MaterialMap[]): void {
    const { gpu } = this;
    const limit = gpu.device.limits.maxTextureArrayLayers;
    const distinct = [...new Map(maps.map((map) => [map.uploaded, map])).values()];
    if (distinct.length > limit)
      this.warn(`only ${limit} emission maps colour the light; the other surfaces shine evenly`);
    const kept = distinct.slice(0, limit);
    this.maps = kept;
    const texture = this.reserve(kept.length);
    this.layers = new Map(kept.map(({ uploaded }, layer) => [uploaded, layer + 1]));

    const commands = new Commands(gpu);
    for (const [layer, map] of kept.entries()) {
      if (!this.watches[layer].changed([map.uploaded, map.uploaded.version, map.texture.magFilter])) continue;
      const target = texture.createView({ dimension: '2d', baseArrayLayer: layer, arrayLayerCount: 1 });
      redraw(commands, map.uploaded.gpuTexture, gpu.sampler(samplerDescriptor(map.texture)), target, FORMAT);
    }
    commands.submit();
  }

  /** Gives up the layers that have long been unused. */
  nextFrame(): void {
    this.framesOversized = this.maps.length < this.watches.length ? this.framesOversized + 1 : 0;
    if (this.framesOversized <= FRAMES_KEPT) return;
    this.resources.release(this.texture);
    this.texture = undefined;
    this.update(this.maps);
  }

  private reserve(layers: number): GPUTexture {
    if (this.texture && layers <= this.watches.length) return this.texture;
    this.resources.release(this.texture);
    const size = layers > 0 ? [MAP_SIZE, MAP_SIZE, layers] : [1, 1, 1];
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.RENDER_ATTACHMENT;
    this.texture = this.resources.texture({ label: 'emission maps', size, format: FORMAT, usage });
    this.view = this.texture.createView({ dimension: '2d-array' });
    this.watches = Array.from({ length: layers }, () => new Watch());
    return this.texture;
  }
}
