import {
  DataTexture,
  ExternalTexture,
  NearestFilter,
  RGBAIntegerFormat,
  type Texture,
  UnsignedIntType,
  Vector4,
} from 'three';
import {
  cameraProjectionMatrix,
  positionView,
  renderGroup,
  screenCoordinate,
  texture,
  uniform,
  vec3,
  vec4,
} from 'three/tsl';
import type { Node } from 'three/webgpu';
import type { HostMaterial } from './roles.ts';
import { baseColorOf, shaderFunction } from './shader-nodes.ts';

/** Manylight's light for one of three's renders, as textures of hosted/light_texel.wesl. */
export interface RenderLight {
  viewport: Vector4;
  opaque?: GPUTexture;
  blended?: GPUTexture;
}

/** three forgets a texture that has been out of use for this many renders. */
const RENDERS_KEPT = 64;
const TEXEL = { format: RGBAIntegerFormat, type: UnsignedIntType, minFilter: NearestFilter, magFilter: NearestFilter };

const lookUpLight = shaderFunction<'vec4'>('look_up_light');
const darkness = (): Texture => Object.assign(new DataTexture(new Uint32Array(4)), TEXEL, { needsUpdate: true });

/** Brings Manylight's light into three's shaders. */
export class HandedLight {
  /** Counts the changes of texture. */
  version = 0;
  current: RenderLight = { viewport: new Vector4(0, 0, 1, 1) };

  /** Two, since three would merge two nodes that hold the same texture. */
  private readonly dark = [darkness(), darkness()];
  private readonly layers = this.dark.map((each) => texture(each));
  private readonly viewport = uniform(new Vector4()).setGroup(renderGroup);
  private readonly wrappers = new Map<GPUTexture, { texture: Texture; usedAt: number }>();
  private renders = 0;

  use(light: RenderLight): void {
    this.current = light;
    this.renders++;
    this.viewport.value.copy(light.viewport);
    for (const [index, source] of [light.opaque, light.blended].entries()) {
      const wanted = source ? this.wrap(source) : this.dark[index];
      if (this.layers[index].value !== wanted) this.version++;
      this.layers[index].value = wanted;
    }
    for (const [source, wrapper] of this.wrappers) {
      if (this.renders - wrapper.usedAt <= RENDERS_KEPT) continue;
      wrapper.texture.dispose();
      this.wrappers.delete(source);
    }
  }

  /** The light that leaves the fragment. Unless it is surely opaque, it takes the layer that matches it best. */
  radianceOf(material: HostMaterial, opaque: boolean, clay: boolean): Node<'vec3'> {
    const zoom = cameraProjectionMatrix.mul(vec4(1, -1, 0, 0)).xy;
    const inputs = {
      place: screenCoordinate.sub(this.viewport.xy).div(this.viewport.zw),
      position: positionView.mul(vec3(zoom.sign(), -1)),
      base_color: clay ? vec3(0.5) : baseColorOf(material),
    };
    const [behind, inFront] = this.layers.map((light) => lookUpLight({ light, ...inputs }));
    if (opaque) return behind.rgb;
    const [first, second] = [behind.toVar(), inFront.toVar()];
    return first.a.greaterThan(second.a).select(first.rgb, second.rgb);
  }

  dispose(): void {
    for (const each of this.dark) each.dispose();
    for (const wrapper of this.wrappers.values()) wrapper.texture.dispose();
    this.wrappers.clear();
  }

  private wrap(source: GPUTexture): Texture {
    const image = { width: source.width, height: source.height };
    const wrapper =
      this.wrappers.get(source)?.texture ??
      Object.assign(new ExternalTexture(source), TEXEL, { image, generateMipmaps: false });
    this.wrappers.set(source, { texture: wrapper, usedAt: this.renders });
    return wrapper;
  }
}
