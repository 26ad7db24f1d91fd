import { Matrix4, type SpotLight, type Texture, Vector3 } from 'three';
import type { Gpu } from '../../gpu/gpu.ts';
import type { Resources } from '../../gpu/resources.ts';
import type { MaterialMap } from '../materials/material.ts';
import type { TextureCache } from '../materials/textures.ts';
import type { Warn } from '../survey.ts';
import { EmissionMaps } from './emission-maps.ts';

const MAP_SIZE = 1024;

/** A spot light's map, as Shape in lib/lights/layout.wesl holds it. */
export interface Projection {
  texture: Texture;
  right: Vector3;
  aspect: number;
  /** Counted from 1. It is 0 while the map has no image. */
  layer: number;
}

/** three projects the map through the camera of the light's shadow. */
export function projectionOf({ map, angle, shadow }: SpotLight, axis: Vector3): Projection | undefined {
  if (!map) return undefined;
  const aspect = (shadow.mapSize.width / shadow.mapSize.height) * (shadow.aspect ?? 1);
  const turned = new Matrix4().lookAt(new Vector3(), axis, shadow.camera.up);
  const right = new Vector3().setFromMatrixColumn(turned, 0).divideScalar(aspect * Math.tan(angle * shadow.focus));
  return Number.isFinite(right.length() + aspect) ? { texture: map, right, aspect, layer: 0 } : undefined;
}

/** The maps that spot lights project. */
export class SpotMaps {
  private readonly maps: EmissionMaps;

  constructor(
    gpu: Gpu,
    resources: Resources,
    private readonly textures: TextureCache,
    warn: Warn,
  ) {
    this.maps = new EmissionMaps(gpu, resources, warn, 'maps of spot lights', MAP_SIZE);
  }

  get view(): GPUTextureView {
    return this.maps.view;
  }

  /** Call it in every frame. It gives each its layer, and returns whether an image has changed. */
  update(projections: Projection[]): boolean {
    const maps = projections.map(({ texture }): MaterialMap | undefined => {
      const uploaded = this.textures.get(texture);
      return uploaded && { texture, uploaded };
    });
    const changed = this.maps.update(maps.filter((map) => map !== undefined));
    this.maps.nextFrame();
    for (const [index, projection] of projections.entries()) projection.layer = this.maps.layerOf(maps[index]);
    return changed;
  }
}
