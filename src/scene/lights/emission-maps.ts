import { Commands } from '../../gpu/commands.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import type { Resources } from '../../gpu/resources.ts';
import { FRAMES_KEPT, Watch } from '../change.ts';
import type { MaterialMap } from '../materials/material.ts';
import { redraw, samplerDescriptor, type UploadedTexture } from '../materials/textures.ts';
import type { Warn } from '../survey.ts';

const FORMAT = 'rgba8unorm-srgb';

/** Copies of the maps of one kind of light as the layers of one texture, since a kernel cannot index textures. */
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
    private readonly label: string,
    /** Of a layer. */
    private readonly side: number,
  ) {}

  /** Counted from 1. A map that found no room has 0. */
  layerOf(map: MaterialMap | undefined): number {
    return (map && this.layers.get(map.uploaded)) ?? 0;
  }

  /** Returns whether a layer has changed. */
  update(maps: MaterialMap[]): boolean {
    const { gpu } = this;
    const limit = gpu.device.limits.maxTextureArrayLayers;
    const distinct = [...new Map(maps.map((map) => [map.uploaded, map])).values()];
    if (distinct.length > limit) this.warn(`only ${limit} ${this.label} colour the light; the others shine evenly`);
    const kept = distinct.slice(0, limit);
    this.maps = kept;
    const texture = this.reserve(kept.length);
    this.layers = new Map(kept.map(({ uploaded }, layer) => [uploaded, layer + 1]));

    let commands: Commands | undefined;
    for (const [layer, map] of kept.entries()) {
      if (!this.watches[layer].changed([map.uploaded, map.uploaded.version, map.texture.magFilter])) continue;
      const target = texture.createView({ dimension: '2d', baseArrayLayer: layer, arrayLayerCount: 1 });
      commands ??= new Commands(gpu);
      redraw(commands, map.uploaded.gpuTexture, gpu.sampler(samplerDescriptor(map.texture)), target, FORMAT);
    }
    commands?.submit();
    return Boolean(commands);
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
    const size = layers > 0 ? [this.side, this.side, layers] : [1, 1, 1];
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.RENDER_ATTACHMENT;
    this.texture = this.resources.texture({ label: this.label, size, format: FORMAT, usage });
    this.view = this.texture.createView({ dimension: '2d-array' });
    this.watches = Array.from({ length: layers }, () => new Watch());
    return this.texture;
  }
}
