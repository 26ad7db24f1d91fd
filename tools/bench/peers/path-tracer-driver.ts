import { type Camera, Matrix4, type Texture, WebGPUCoordinateSystem } from 'three';
import { uniform } from 'three/tsl';
import type { WebGPURenderer } from 'three/webgpu';
import { WebGPUPathTracer } from 'three-gpu-pathtracer/webgpu';
// @ts-expect-error Its types leave these out.
import { ndcToCameraRay, rayStruct, wgslTagFn } from 'three-mesh-bvh-0.9/webgpu';
import type { RadianceImage } from '../../../src/content/hdr-formats.ts';
import { elapsedMs } from '../../measure/timing.ts';
import { createThreeRenderer, requestFullDevice } from './three-renderer.ts';
import { readTarget, type Twin } from './twin.ts';

/** Each image starts at a multiple of this in its Sobol sequence. */
const SEQUENCE_STRIDE = 5 * 1024;

/** Its hook for custom cameras takes its jitter out, so that it samples the pixels' centres as we do. */
function aimAtPixelCentres(camera: Camera): void {
  camera.coordinateSystem = WebGPUCoordinateSystem;
  (camera as Camera & { updateProjectionMatrix(): void }).updateProjectionMatrix();
  const toWorld = uniform(new Matrix4().multiplyMatrices(camera.matrixWorld, camera.projectionMatrixInverse));
  const fn = wgslTagFn`
    fn getCameraRay(uv: vec2f, resolution: vec2f, ray: ptr<function, ${rayStruct}>) -> bool {
      let centre = (floor(uv * resolution) + 0.5) / resolution;
      *ray = ${ndcToCameraRay}(centre * 2.0 - 1.0, ${toWorld});
      return true;
    }`;
  Object.assign(camera, { getCameraRayFn: () => ({ fn, update: () => false }) });
}

/** three-gpu-pathtracer, unbiased and with nothing displayed. One step takes each pixel's path one vertex further. */
export class PeerTracer {
  private images = 0;

  static async open({ scene, camera }: Twin, [width, height]: number[], maxBounces: number): Promise<PeerTracer> {
    const device = await requestFullDevice();
    const renderer = await createThreeRenderer(device, [width, height]);
    const tracer = new WebGPUPathTracer(renderer);
    Object.assign(tracer, {
      maxBounces,
      clampIndirect: 0,
      filterGlossyFactor: 0,
      frameBudget: width * height,
      renderDelay: 0,
      minSamples: 0,
      dynamicLowRes: false,
      adaptiveFrameBudget: false,
      synchronizeRenderSize: false,
      renderToCanvas: false,
      stableNoise: false,
    });
    aimAtPixelCentres(camera);
    tracer.setScene(scene, camera);
    tracer.setSize(width, height);
    return new PeerTracer(device, renderer, tracer);
  }

  private constructor(
    private readonly device: GPUDevice,
    private readonly renderer: WebGPURenderer,
    private readonly tracer: WebGPUPathTracer,
  ) {}

  /** Starts an image that ends at `samples` a pixel, or never if that is 0. */
  restart(samples: number): void {
    // By itself it would start one place further on in the same sequence, and so repeat nearly every sample.
    const { _pathTracer } = this.tracer as unknown as { _pathTracer: { seed: number } };
    _pathTracer.seed = ++this.images * SEQUENCE_STRIDE - 1;
    this.tracer.maxSamples = samples;
    this.tracer.reset();
  }

  /** Returns the time that the steps took. */
  step(count: number): Promise<number> {
    return elapsedMs(() => {
      for (let step = 0; step < count; step++) this.tracer.renderSample();
      return this.device.queue.onSubmittedWorkDone();
    });
  }

  /** The mean number of paths that a pixel has finished. */
  async samples(): Promise<number> {
    // The first answer may be that of a count which it began by itself, some steps ago.
    await this.tracer.getSampleCountsAsync();
    return (await this.tracer.getSampleCountsAsync()).avg;
  }

  /** Goes on until every pixel has all its samples. */
  async finish(): Promise<RadianceImage> {
    while ((await this.tracer.getSampleCountsAsync()).min < this.tracer.maxSamples) await this.step(1);
    return readTarget(this.renderer, this.tracer.target as Texture);
  }

  dispose(): void {
    this.device.destroy();
  }
}
