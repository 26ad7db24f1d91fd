import { NearestFilter } from 'three';
import { Commands } from '../../gpu/commands.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import type { Bindings } from '../../gpu/program.ts';
import type { Resources } from '../../gpu/resources.ts';
import { shaderConstant } from '../../gpu/struct.ts';
import { ATLAS_FORMAT, FILL_ATLAS } from '../kernels.ts';
import type { MaterialMap } from '../materials/material.ts';
import { samplerDescriptor, type UploadedTexture, wrapCode } from '../materials/textures.ts';
import { type Lease, Pool } from '../pool.ts';
import type { Warn } from '../survey.ts';
import { Shelves } from './shelves.ts';

/** 128 MiB. The largest maps are halved until all fit. */
const MAX_SIZE = [8192, 4096];
const MAX_MAP_SIDE = 2048;
/** Their table is one row of a texture. */
const MAX_TILES = 8192;
const LEVEL_GAP = shaderConstant('lib/hits/atlas', 'LEVEL_GAP');

/** One map in the atlas. */
export interface Tile {
  index: number;
  uploaded: UploadedTexture;
  sampler: GPUSampler;
  /** The wrap modes and the filter, as `unpack_tile` reads them. */
  modes: number;
  /** Of the map, when it was last drawn. */
  version: number;
  place?: Outline & { corner: number[] };
  dispose(): void;
}

interface Outline {
  size: number[];
  levels: number;
  /** With its other levels and their borders. */
  room: number[];
}

function outlineOf({ uploaded: { gpuTexture } }: Tile, maxSide: number): Outline {
  const { width, height, mipLevelCount } = gpuTexture;
  const halvings = Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / maxSide)));
  const size = [width, height].map((side) => Math.max(1, side >> halvings));
  const levels = Math.max(1, mipLevelCount - halvings);
  const column = levels > 1 ? Math.max(1, size[0] >> 1) + 2 : 0;
  return { size, levels, room: [size[0] + 2 + column, size[1] + LEVEL_GAP * levels] };
}

const pair = ([low, high]: number[]): number => low + high * 2 ** 16;

/** The host side of lib/hits/atlas.wesl. */
export class Atlas {
  private texture: GPUTexture | undefined;
  private table: GPUTexture | undefined;
  private readonly pool = new Pool<string, Tile>(0);
  private readonly ids = new WeakMap<UploadedTexture, number>();
  private nextId = 0;
  /** By index, with holes. */
  private readonly tiles: (Tile | undefined)[] = [];
  private readonly outdated = new Set<Tile>();
  private shelves = new Shelves([0, 0]);
  private maxSide = MAX_MAP_SIDE;
  /** The room of the tiles that have gone since the atlas was laid out. */
  private wasted = 0;

  constructor(
    private readonly gpu: Gpu,
    private readonly resources: Resources,
    private readonly warn: Warn,
  ) {}

  get bindings(): Bindings {
    return { hit_atlas: this.texture, hit_tiles: this.table };
  }

  /** The tile is up to date after the next `upload`. Nothing if there are too many. */
  hold({ texture, uploaded }: MaterialMap): Lease<Tile> | undefined {
    if (!this.ids.has(uploaded)) this.ids.set(uploaded, this.nextId++);
    const nearest = Number(texture.magFilter === NearestFilter);
    const modes = (wrapCode(texture.wrapS) << 8) | (wrapCode(texture.wrapT) << 16) | (nearest << 24);
    const lease = this.pool.hold(`${this.ids.get(uploaded)} ${modes}`, () => {
      const { addressModeU, addressModeV } = samplerDescriptor(texture);
      const sampler = this.gpu.sampler({ addressModeU, addressModeV, minFilter: 'linear', magFilter: 'linear' });
      const hole = this.tiles.indexOf(undefined);
      const index = hole < 0 ? this.tiles.length : hole;
      const tile: Tile = { index, uploaded, sampler, modes, version: -1, dispose: () => this.remove(tile) };
      this.tiles[index] = tile;
      return tile;
    });
    if (lease.value.index >= MAX_TILES) {
      this.warn(`only ${MAX_TILES} textures show in mirrors and colour bounce light`);
      lease.release();
      return undefined;
    }
    if (lease.value.version !== uploaded.version) this.outdated.add(lease.value);
    return lease;
  }

  upload(): void {
    this.pool.nextFrame();
    const { texture } = this;
    const isFit = texture && 2 * this.wasted <= texture.width * texture.height;
    if (isFit && this.outdated.size === 0) return;
    const fresh = [...this.outdated].filter(({ place }) => !place);
    if (!isFit || !fresh.every((tile) => this.place(tile))) this.layOut();
    if (!isFit || fresh.length > 0) this.writeTable();
    this.draw();
  }

  private remove(tile: Tile): void {
    const [width, height] = tile.place?.room ?? [0, 0];
    this.wasted += width * height;
    this.tiles[tile.index] = undefined;
    this.outdated.delete(tile);
  }

  private place(tile: Tile): boolean {
    const outline = outlineOf(tile, this.maxSide);
    const corner = this.shelves.take(outline.room);
    tile.place = corner && { ...outline, corner };
    return corner !== undefined;
  }

  /** Places all the tiles anew, tallest first, in a texture that just holds them. */
  private layOut(): void {
    const tiles = this.tiles.filter((tile) => tile !== undefined);
    const heightOf = (tile: Tile): number => outlineOf(tile, this.maxSide).room[1];
    for (this.maxSide = MAX_MAP_SIDE; ; this.maxSide /= 2) {
      this.shelves = new Shelves(MAX_SIZE);
      if (tiles.sort((a, b) => heightOf(b) - heightOf(a)).every((tile) => this.place(tile))) break;
    }
    this.shelves.close();
    this.wasted = 0;
    this.resources.release(this.texture);
    this.texture = this.resources.texture({
      label: 'maps for hits',
      size: this.shelves.extent.map((side) => Math.max(1, side)),
      format: ATLAS_FORMAT,
      usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.RENDER_ATTACHMENT,
    });
    for (const tile of tiles) this.outdated.add(tile);
  }

  private pack({ place, modes }: Tile): [number, number, number] {
    return place ? [pair(place.corner), pair(place.size), place.levels | modes] : [0, 0, 0];
  }

  private writeTable(): void {
    const size = [Math.max(1, Math.min(this.tiles.length, MAX_TILES)), 1];
    const words = new Uint32Array(4 * size[0]);
    for (const tile of this.tiles.slice(0, size[0])) if (tile) words.set(this.pack(tile), 4 * tile.index);
    this.resources.release(this.table);
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    this.table = this.resources.texture({ label: 'maps for hits', size, format: 'rgba32uint', usage });
    this.gpu.device.queue.writeTexture({ texture: this.table }, words, {}, size);
  }

  private draw(): void {
    const { gpu, outdated } = this;
    if (outdated.size === 0) return;
    const target = this.texture as GPUTexture;
    const program = gpu.pipelines.raster(FILL_ATLAS, FILL_ATLAS.raster);
    const commands = new Commands(gpu);
    const attachment = { view: target.createView(), loadOp: 'load', storeOp: 'store' } as const;
    commands.raster('fill atlas', { colorAttachments: [attachment] }, (pass) => {
      pass.setPipeline(program.pipeline);
      for (const tile of outdated) {
        const job = gpu.constant(...this.pack(tile), pair([target.width, target.height]));
        pass.setBindGroup(0, program.bind({ source: tile.uploaded.gpuTexture, source_sampler: tile.sampler, job }));
        pass.draw(6, tile.place?.levels);
        tile.version = tile.uploaded.version;
      }
    });
    commands.submit();
    outdated.clear();
  }
}
