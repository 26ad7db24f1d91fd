export interface BufferShape {
  bytes: number;
  usage?: GPUBufferUsageFlags;
}

export interface TextureShape {
  format: GPUTextureFormat;
  size: readonly [number, number];
  usage: GPUTextureUsageFlags;
}

/**
 * A buffer or a texture that passes hand to each other. It has no memory until the whole frame is known.
 * `Contents` names what it holds: for a buffer, its record's type in the shaders.
 */
export class Handle<Contents extends string = string, Shape extends BufferShape | TextureShape = BufferShape> {
  constructor(
    readonly name: string,
    readonly contents: Contents,
    readonly shape: Shape,
  ) {}
}

export type TextureHandle<Contents extends string = string> = Handle<Contents, TextureShape>;
export type AnyHandle = Handle<string, BufferShape | TextureShape>;
