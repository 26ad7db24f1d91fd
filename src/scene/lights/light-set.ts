import type { PointLight } from 'three';
import { type Commands, linearGrid } from '../../gpu/commands.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import type { Bindings } from '../../gpu/pipelines.ts';
import { Resources } from '../../gpu/resources.ts';
import { StructLayout } from '../../gpu/struct.ts';
import type { GpuScene } from '../gpu-scene.ts';
import { generateLights } from './generate.ts';
import { LightTree } from './light-tree.ts';
import { LightOrder } from './order.ts';
import { RIGS, type RigName } from './rigs.ts';
import { findLights, LIGHT, NO_LIGHT, packLights } from './scene-lights.ts';

const LIGHT_SET = new StructLayout('lib/light_layout', 'LightSet');
const DEFAULT_GENERATED_LIGHTS = 400;

export interface RigOptions {
  lights: number | 'auto';
  rig: RigName;
  brightness: number;
  /** Seconds along the generated lights' paths. */
  time: number;
}

const sameWords = (a: Uint32Array, b: Uint32Array): boolean =>
  a.length === b.length && a.every((word, i) => word === b[i]);

/** All the lights of a frame on the GPU, generated and the scene's own, beside those of the frame before. */
export class LightSet {
  readonly resources: Resources;
  generated = 0;
  /** Whether this frame's lights differ from the last one's. */
  changed = true;
  /** Whether the generated lights were replaced by others, so that no reservoir can be kept. */
  replaced = true;
  customFalloff = false;

  private readonly uniform: GPUBuffer;
  private readonly tree: LightTree;
  private readonly order = new LightOrder();
  private readonly sceneHasLights: boolean;
  private buffer: GPUBuffer | undefined;
  private anchors: GPUBuffer | undefined;
  private capacity = 0;
  private first = 0;
  private rigIntensity = 0;
  private rigKey = '';
  private poseKey = '';
  private own: PointLight[] = [];
  private ownWords = new Uint32Array();

  constructor(
    private readonly gpu: Gpu,
    private readonly scene: GpuScene,
    private readonly warn: (message: string) => void,
  ) {
    this.resources = new Resources(gpu.device);
    this.uniform = this.resources.buffer('light set', LIGHT_SET.bytes, GPUBufferUsage.UNIFORM);
    this.tree = new LightTree(this.resources);
    this.sceneHasLights = findLights(scene.source).any;
  }

  get count(): number {
    return this.generated + this.own.length;
  }

  get bindings(): Bindings {
    return { lights: this.buffer, light_set: this.uniform, light_tree: this.tree.buffer };
  }

  update(commands: Commands, options: RigOptions): void {
    const { shining: found, unsupported } = findLights(this.scene.source);
    const shining = this.order.arrange(found, this.changed);
    for (const light of unsupported) this.warn(`${light.type}s are skipped: only point lights are drawn`);
    const words = packLights(shining, this.scene.origin);
    this.replaced = this.generate(options);
    this.replaced = this.reserve(this.generated + shining.length) || this.replaced;

    const poseKey = this.generated > 0 ? `${options.time} ${options.brightness}` : '';
    this.changed = this.replaced || poseKey !== this.poseKey || !sameWords(words, this.ownWords);
    this.poseKey = poseKey;
    const previousFirst = this.first;
    if (this.changed) {
      this.first = previousFirst === 0 ? this.capacity : 0;
      if (!this.replaced) this.writeOwn(previousFirst, this.own, this.ownWords, shining);
      this.writeOwn(this.first, shining, words, this.own);
      this.customFalloff = [...shining, ...this.own].some((light) => light.distance > 0 || light.decay !== 2);
    }
    this.own = shining;
    this.ownWords = words;

    const values = {
      count: this.count,
      first: this.first,
      previous_first: previousFirst,
      generated: this.generated,
      ...LightTree.levels(this.count),
      time: options.time,
      brightness: options.brightness,
      rig_intensity: this.rigIntensity,
    };
    this.gpu.device.queue.writeBuffer(this.uniform, 0, LIGHT_SET.pack(values));
    if (this.changed && this.generated > 0) {
      const bindings = { ...this.bindings, anchors: this.anchors };
      commands.dispatch({ name: 'move lights', shader: 'move_lights', bindings }, linearGrid(this.generated));
    }
    if (this.changed) this.tree.refit(commands, this.count, this.bindings);
  }

  private generate({ lights, rig }: RigOptions): boolean {
    const count = lights !== 'auto' ? lights : this.sceneHasLights ? 0 : DEFAULT_GENERATED_LIGHTS;
    const rigKey = `${rig} ${count}`;
    if (rigKey === this.rigKey) return false;
    const { anchors, intensity } = generateLights(this.scene.freeSpace, RIGS[rig], count);
    this.resources.release(this.anchors);
    this.anchors = this.resources.buffer('light anchors', anchors);
    [this.generated, this.rigIntensity, this.rigKey] = [count, intensity, rigKey];
    return true;
  }

  /** Makes room for two frames of `count` lights. Returns whether the buffer was replaced. */
  private reserve(count: number): boolean {
    if (this.buffer && !this.replaced && count <= this.capacity) return false;
    // Spare room for the scene's own lights, which come and go.
    this.capacity = count + Math.max(256, count - this.generated);
    this.resources.release(this.buffer);
    this.buffer = this.resources.buffer('lights', 2 * this.capacity * LIGHT.bytes);
    this.tree.reserve(this.capacity);
    return true;
  }

  /** Writes one frame's lights, each with its index among the other frame's. */
  private writeOwn(first: number, lights: PointLight[], words: Uint32Array, others: PointLight[]): void {
    const twins = new Map(others.map((light, index) => [light, this.generated + index]));
    const linked = words.slice();
    const { twin } = LIGHT.offsets;
    for (const [index, light] of lights.entries()) linked[LIGHT.words * index + twin] = twins.get(light) ?? NO_LIGHT;
    this.gpu.device.queue.writeBuffer(this.buffer as GPUBuffer, (first + this.generated) * LIGHT.bytes, linked);
  }
}
