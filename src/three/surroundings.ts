import {
  DataTexture,
  EquirectangularReflectionMapping,
  FloatType,
  RenderTarget,
  RGBAFormat,
  Scene,
  type Texture,
} from 'three';
import { float, pmremTexture, screenUV, vec3, vec4 } from 'three/tsl';
import { NodeMaterial, QuadMesh, RendererUtils, type WebGPURenderer } from 'three/webgpu';
import type { Warn } from '../scene/survey.ts';
import { livesOnGpu } from './roles.ts';

/** In texels. An environment that is drawn again and again is copied coarsely. */
const [FIRST_WIDTH, LATER_WIDTH] = [1024, 256];

/** Draws the sharpest level of a texture's PMREM as an equirectangular image, and reads that back. */
async function download(renderer: WebGPURenderer, source: Texture, width: number): Promise<DataTexture> {
  const angles = screenUV.sub(0.5).mul(Math.PI);
  const [longitude, latitude] = [angles.x.mul(2), angles.y];
  const direction = vec3(latitude.cos().mul(longitude.cos()), latitude.sin(), latitude.cos().mul(longitude.sin()));
  const radiance = pmremTexture(source, direction, float(0));
  const material = Object.assign(new NodeMaterial(), { fragmentNode: vec4(radiance as never, 1) });
  const target = new RenderTarget(width, width / 2, { type: FloatType, depthBuffer: false });
  const state = RendererUtils.resetRendererState(renderer, {} as never);
  try {
    try {
      renderer.setRenderTarget(target);
      new QuadMesh(material).render(renderer);
    } finally {
      RendererUtils.restoreRendererState(renderer, state);
    }
    const texels = await renderer.readRenderTargetPixelsAsync(target, 0, 0, width, width / 2);
    return new DataTexture(texels, width, width / 2, RGBAFormat, FloatType, EquirectangularReflectionMapping);
  } finally {
    for (const owned of [radiance, material, target]) owned.dispose();
  }
}

/** The scene's environment as Manylight can read it. One that exists only on the GPU is copied. */
export class Surroundings {
  readonly standIn = new Scene();
  /** A copy that is under way. */
  copying: Promise<void> | undefined;
  private copied: { source: Texture; version: number } | undefined;

  constructor(
    private readonly renderer: WebGPURenderer,
    private readonly scene: Scene,
    private readonly warn: Warn,
  ) {}

  /** Until a copy is ready, the last one stays. With none, three lights the scene with the environment. */
  update(): void {
    const { scene, standIn } = this;
    const source = (scene as { environmentNode?: unknown }).environmentNode ? null : scene.environment;
    standIn.environmentIntensity = scene.environmentIntensity;
    standIn.environmentRotation.copy(scene.environmentRotation);
    if (!source || !(livesOnGpu(source) || 'isCompressedTexture' in source)) {
      standIn.environment = source;
      this.copied = undefined;
    } else if (this.copied?.source !== source || this.copied.version !== source.pmremVersion) {
      this.copying ??= this.copy(source).finally(() => {
        this.copying = undefined;
      });
    }
  }

  private async copy(source: Texture): Promise<void> {
    const width = this.copied?.source === source ? LATER_WIDTH : FIRST_WIDTH;
    const copied = { source, version: source.pmremVersion };
    this.copied = copied;
    try {
      const copy = await download(this.renderer, source, width);
      if (this.copied === copied) this.standIn.environment = copy;
    } catch (error) {
      if (this.copied !== copied) return;
      this.standIn.environment = null;
      this.warn(`the environment casts no shadows, since it could not be read: ${(error as Error).message}`);
    }
  }

  dispose(): void {
    this.copied = undefined;
  }
}
