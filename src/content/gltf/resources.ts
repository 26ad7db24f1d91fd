import { imageMeta } from 'image-meta';
import { Texture } from 'three';
import type { GLTFParser } from 'three/addons/loaders/GLTFLoader.js';
import type { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';
import { checkImageSize, type InputFile } from '../inputs.ts';
import { type Container, isEmbedded, type Json } from './container.ts';

const KTX2_MAGIC = 0x58544bab;

async function readUri(file: InputFile, uri: string): Promise<ArrayBuffer> {
  if (!isEmbedded(uri)) return file.readReferenced(uri);
  const response = await fetch(uri).catch(() => Promise.reject(new Error('its data URI is not valid')));
  return response.arrayBuffer();
}

/** Whether only compressed views lie in the buffer. Their data is elsewhere, and this is its fallback. */
function isFallback({ bufferViews = [] }: Json, buffer: number): boolean {
  const compressionOf = ({ extensions }: Json): Json =>
    extensions?.EXT_meshopt_compression ?? extensions?.KHR_meshopt_compression;
  const views = bufferViews.filter((view: Json) => view.buffer === buffer);
  return (
    views.length > 0 &&
    views.every(compressionOf) &&
    !bufferViews.some((view: Json) => compressionOf(view)?.buffer === buffer)
  );
}

/** A fallback, which need not be tagged as one, is never read. */
export function readBuffers(file: InputFile, { json, binary }: Container): Promise<(ArrayBuffer | undefined)[]> {
  const read = async ({ uri, byteLength, extensions }: Json, index: number): Promise<ArrayBuffer | undefined> => {
    const isTagged = Object.values<Json>(extensions ?? {}).some((extension) => extension?.fallback);
    if (isTagged || isFallback(json, index)) return undefined;
    const name = typeof uri === 'string' && !isEmbedded(uri) ? uri : `buffer ${index}`;
    const own = index === 0 ? binary : undefined;
    const bytes =
      uri === undefined
        ? own
        : await readUri(file, `${uri}`).catch(({ message }) =>
            Promise.reject(new Error(`${name} is missing: ${message}`)),
          );
    if (!bytes) throw new Error(`${name} has no data`);
    if (/^\s*<(!doctype html|html)/i.test(new TextDecoder().decode(bytes.slice(0, 64))))
      throw new Error(`${name} is missing: an HTML page stands in its place`);
    if (bytes.byteLength < byteLength)
      throw new Error(`${name} is truncated: it has ${bytes.byteLength} of ${byteLength} bytes`);
    return bytes;
  };
  return Promise.all((json.buffers ?? []).map(read));
}

const isKtx2 = (bytes: ArrayBuffer): boolean =>
  bytes.byteLength > 28 && new DataView(bytes).getUint32(0, true) === KTX2_MAGIC;

/** From the header alone. */
function sizeOf(bytes: ArrayBuffer): (number | undefined)[] {
  if (isKtx2(bytes)) return [20, 24].map((offset) => new DataView(bytes).getUint32(offset, true));
  try {
    const { width, height } = imageMeta(new Uint8Array(bytes));
    return [width, height];
  } catch {
    return [];
  }
}

async function decode(bytes: ArrayBuffer, ktx2: KTX2Loader): Promise<Texture> {
  if (isKtx2(bytes)) return new Promise((resolve, reject) => ktx2.parse(bytes.slice(0), resolve, reject));
  const image = await createImageBitmap(new Blob([bytes]), { premultiplyAlpha: 'none', colorSpaceConversion: 'none' });
  return Object.assign(new Texture(image), { needsUpdate: true });
}

/** Reads a document's images in the loader's place, which would not say which one is missing, or why. */
export class ImageReader {
  readonly warnings: string[] = [];
  /** What makes the whole file unusable. The loader goes on after any failure of an image. */
  refusal: Error | undefined;
  private readonly textures = new Map<number, Promise<Texture>>();

  constructor(
    private readonly file: InputFile,
    private readonly ktx2: KTX2Loader,
  ) {}

  /** Each use gets a texture of its own, and they share the image. */
  async read(parser: GLTFParser, index: number): Promise<Texture> {
    const texture = this.textures.get(index) ?? this.load(parser, index);
    this.textures.set(index, texture);
    return (await texture).clone();
  }

  private async load(parser: GLTFParser, index: number): Promise<Texture> {
    const { uri, bufferView, name } = parser.json.images[index];
    const label = `the texture ${uri && !isEmbedded(uri) ? uri : (name ?? index)}`;
    const skip = (cause: string): never => {
      this.warnings.push(`${label} is left out: ${cause}`);
      throw new Error(cause);
    };
    const reading =
      bufferView === undefined ? readUri(this.file, `${uri}`) : parser.getDependency('bufferView', bufferView);
    const bytes: ArrayBuffer = await reading.catch(({ message }) => skip(message));
    try {
      checkImageSize(label, ...sizeOf(bytes));
    } catch (error) {
      this.refusal ??= error as Error;
    }
    if (this.refusal) throw this.refusal;
    return decode(bytes, this.ktx2).catch(() => skip('it is not an image that can be read'));
  }
}
