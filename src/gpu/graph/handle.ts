export interface BufferShape {
  bytes: number;
  usage?: GPUBufferUsageFlags;
  /** If it covers an image: the columns and rows of its records, and the bytes of each. */
  records?: { size: readonly [number, number]; bytes: number };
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
