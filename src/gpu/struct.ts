import { shaderSources } from './shaders.ts';

export interface StructValues {
  [member: string]: number | boolean | ArrayLike<number> | StructValues;
}

interface Member {
  name: string;
  offset: number;
  type: string | StructLayout;
}

/** The words and alignment of a scalar, vector or matrix type. */
function measure(type: string): { words: number; alignment: number } | undefined {
  if (type === 'mat4x4f') return { words: 16, alignment: 4 };
  if (/^[fiu]32$/.test(type)) return { words: 1, alignment: 1 };
  const words = Number(/^vec([234])[fiu]$/.exec(type)?.[1]);
  return words ? { words, alignment: words === 2 ? 2 : 4 } : undefined;
}

const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** The layout of a struct, read from the shader that declares it, so that it has one definition. */
export class StructLayout {
  readonly words: number;
  private readonly alignment: number = 1;
  private readonly members: Member[] = [];

  constructor(
    shader: string,
    private readonly name: string,
  ) {
    const source = shaderSources[`./${shader}.wesl`].replace(/\/\/.*/g, '');
    const body = new RegExp(`struct ${name} ?\\{([^}]*)\\}`).exec(source)?.[1];
    if (!body) throw new Error(`shaders/${shader}.wesl declares no struct ${name}`);
    let end = 0;
    for (const [, member, typeName] of body.matchAll(/(\w+)\s*:\s*(\w+)/g)) {
      const nested = measure(typeName) ? undefined : new StructLayout(shader, typeName);
      const { words, alignment } = measure(typeName) ?? { words: nested?.words ?? 0, alignment: 4 };
      const offset = roundUp(end, alignment);
      this.members.push({ name: member, offset, type: nested ?? typeName });
      this.alignment = Math.max(this.alignment, alignment);
      end = offset + words;
    }
    this.words = roundUp(end, this.alignment);
  }

  get bytes(): number {
    return 4 * this.words;
  }

  /** Each member's offset in words, for loops too hot for `pack`. */
  get offsets(): Record<string, number> {
    return Object.fromEntries(this.members.map(({ name, offset }) => [name, offset]));
  }

  /** The bytes of an array of these structs. Every member must be given. */
  pack(...elements: StructValues[]): Uint32Array<ArrayBuffer> {
    return this.packAll(elements);
  }

  packAll(elements: StructValues[]): Uint32Array<ArrayBuffer> {
    const integers = new Uint32Array(this.words * elements.length);
    const floats = new Float32Array(integers.buffer);
    for (const [index, values] of elements.entries()) this.write(values, integers, floats, index * this.words);
    return integers;
  }

  private write(values: StructValues, integers: Uint32Array, floats: Float32Array, base: number): void {
    for (const { name, offset, type } of this.members) {
      const value = values[name];
      if (value === undefined) throw new Error(`no value for ${this.name}.${name}`);
      if (typeof type !== 'string') {
        type.write(value as StructValues, integers, floats, base + offset);
        continue;
      }
      const words = type.includes('f') ? floats : integers;
      if (typeof value === 'object') words.set(value as ArrayLike<number>, base + offset);
      else words[base + offset] = Number(value);
    }
  }
}
