import { Box3, type BufferGeometry, type Material, type Mesh, Vector3 } from 'three';
import { Arena } from '../../gpu/arena.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import type { Resources } from '../../gpu/resources.ts';
import { Cache, Watch } from '../change.ts';
import { GpuMaterial } from '../materials/material.ts';
import { TextureCache } from '../materials/textures.ts';
import type { Warn } from '../survey.ts';
import { Body, boundsAt, INSTANCE, transformsOf } from './body.ts';
import { deforms } from './deform.ts';
import { type Part, rangesOf } from './parts.ts';
import { Shape } from './shape.ts';

/** Keeps the GPU's vertices, instances, materials and textures in step with a scene's meshes. */
export class Meshes {
  parts: Part[] = [];
  /** True from the first frame in which any has moved. */
  moving = false;

  private readonly instances: Arena;
  private readonly textures: TextureCache;
  private readonly shapes = new Cache<BufferGeometry | Mesh, Shape>();
  private readonly bodies = new Cache<Mesh, Body>();
  private readonly materials = new Cache<Material, GpuMaterial>();
  private readonly watch = new Watch();
  private materialsMade = 0;
  private frame = 0;

  constructor(
    private readonly gpu: Gpu,
    private readonly resources: Resources,
    private readonly warn: Warn,
  ) {
    this.instances = new Arena(resources, 'instances', INSTANCE.bytes);
    this.textures = new TextureCache(gpu, resources, warn);
  }

  get instanceBuffer(): GPUBuffer {
    return this.instances.buffer;
  }

  /** In world space. */
  centerOf(meshes: Mesh[]): Vector3 {
    const bounds = new Box3();
    for (const mesh of meshes.filter((each) => rangesOf(each).length > 0)) {
      const shape = this.shapeOf(mesh);
      bounds.union(boundsAt(shape.bounds, transformsOf(mesh, shape, new Vector3())));
    }
    return bounds.getCenter(new Vector3());
  }

  /** Returns whether anything differs from the last frame. */
  update(meshes: Mesh[], origin: Vector3): boolean {
    const frame = ++this.frame;
    const parts: Part[] = [];
    const state: unknown[] = [];
    for (const mesh of meshes) {
      const ranges = rangesOf(mesh);
      if (ranges.length === 0) continue;
      const shape = this.shapeOf(mesh);
      const body = this.bodies.obtain(mesh, () => new Body(this.instances, mesh));
      this.moving = body.update(shape, origin, frame) || this.moving;
      if (body.transforms.length === 0) continue;
      for (const { start, count, material: source } of ranges) {
        const material = this.materials.obtain(
          source,
          () => new GpuMaterial(this.gpu, this.resources, source, this.materialsMade++),
        );
        material.update(this.textures, this.warn, frame);
        parts.push({ body, shape, material, start, count });
        state.push(body, body.version, shape.versions.any, material, material.version, start, count);
      }
    }
    this.parts = parts;
    for (const cache of [this.shapes, this.bodies, this.materials, this.textures]) cache.nextFrame();
    return this.watch.changed(state);
  }

  /** Meshes share the shape of their geometry, unless each has a pose of its own. */
  private shapeOf(mesh: Mesh): Shape {
    const create = (): Shape => new Shape(this.resources, mesh);
    const shape = this.shapes.obtain(deforms(mesh) ? mesh : mesh.geometry, create, (old) => old.hasTopologyOf(mesh));
    shape.update(mesh, this.frame);
    return shape;
  }
}
