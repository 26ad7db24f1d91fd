type Video = GPUCopyExternalImageSource & CanvasImageSource;

/** Copies a video's frame into a texture. Firefox takes no video as a source, so there it goes through a canvas. */
export class VideoCopier {
  private detour: OffscreenCanvasRenderingContext2D | undefined;

  copy(queue: GPUQueue, video: Video, texture: GPUTexture, flipY: boolean): void {
    const { width, height } = texture;
    const copyFrom = (source: GPUCopyExternalImageSource): void =>
      queue.copyExternalImageToTexture({ source, flipY }, { texture }, [width, height]);
    if (!this.detour) {
      try {
        copyFrom(video);
        return;
      } catch (error) {
        if (!(error instanceof TypeError)) throw error;
      }
      this.detour = new OffscreenCanvas(width, height).getContext('2d') as OffscreenCanvasRenderingContext2D;
    }
    // Setting the size also clears the last frame, which would show through a transparent one.
    Object.assign(this.detour.canvas, { width, height });
    this.detour.drawImage(video, 0, 0, width, height);
    copyFrom(this.detour.canvas);
  }
}
