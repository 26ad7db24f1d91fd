import { bytesPerTexel } from './resources.ts';

async function download(
  device: GPUDevice,
  size: number,
  copy: (encoder: GPUCommandEncoder, staging: GPUBuffer) => void,
): Promise<ArrayBuffer> {
  const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
  const staging = device.createBuffer({ label: 'read-back', size, usage });
  try {
    const encoder = device.createCommandEncoder();
    copy(encoder, staging);
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(GPUMapMode.READ);
    return staging.getMappedRange().slice(0);
  } finally {
    staging.destroy();
  }
}

export function readBuffer(device: GPUDevice, buffer: GPUBuffer, size = buffer.size): Promise<ArrayBuffer> {
  return download(device, size, (encoder, staging) => encoder.copyBufferToBuffer(buffer, 0, staging, 0, size));
}

/** The texels of one mip level, in rows from the top, with no padding. */
export async function readTexture(device: GPUDevice, texture: GPUTexture, mipLevel = 0): Promise<ArrayBuffer> {
  const width = Math.max(1, texture.width >> mipLevel);
  const height = Math.max(1, texture.height >> mipLevel);
  const rowBytes = width * bytesPerTexel(texture.format);
  const bytesPerRow = Math.ceil(rowBytes / 256) * 256;
  const padded = await download(device, bytesPerRow * height, (encoder, buffer) =>
    encoder.copyTextureToBuffer({ texture, mipLevel }, { buffer, bytesPerRow }, [width, height]),
  );
  const texels = new Uint8Array(rowBytes * height);
  for (let y = 0; y < height; y++) texels.set(new Uint8Array(padded, y * bytesPerRow, rowBytes), y * rowBytes);
  return texels.buffer;
}
