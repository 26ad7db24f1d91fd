import { composeResolvers, createConstantsResolver, linkRegistry, RecordResolver, type SrcMap } from 'wesl/core';

export type Conditions = Readonly<Record<string, boolean>>;

/** A shader file, with the values that its `@if` conditions and `constants::` imports take. */
export interface ShaderVariant {
  shader: string;
  conditions?: Conditions;
  constants?: Record<string, number>;
}

export interface DeclaredBinding {
  name: string;
  addressSpace: string;
  type: string;
}

export interface LinkedShader {
  code: string;
  bindings: DeclaredBinding[];
  /** The file and line that a line of the code came from. */
  originOf(line: number): string;
}

const RESOURCE =
  /\bvar(?:<((?:uniform|storage)[^>]*)>\s*(\w+)\s*:\s*([^;]+)|\s+(\w+)\s*:\s*((?:texture_|sampler)[^;]*));/g;

/** The linker appends a number to a name that clashes with another. */
const unmangled = (name: string): string => name.replace(/\d+$/, '');

function originIn(map: SrcMap, line: number): string {
  const lines = map.dest.text.split('\n');
  const start = lines.slice(0, line - 1).reduce((offset, text) => offset + text.length + 1, 0);
  const { src, position } = map.destToSrc(start + Math.max(0, lines[line - 1]?.search(/\S/) ?? 0));
  return `${src.path}:${src.text.slice(0, position).split('\n').length}`;
}

/** Links WESL modules into WGSL. */
export class ShaderLinker {
  private readonly modules: RecordResolver;
  private readonly knownConditions: Set<string>;

  /** `sources` holds each file's text, by its path below shaders/. */
  constructor(sources: Record<string, string>) {
    this.modules = new RecordResolver(sources, { debugWeslRoot: 'shaders', keepComments: false });
    const tests = Object.values(sources).flatMap((source) => source.match(/(?<=@if|@elif)\(.*?\)/g) ?? []);
    this.knownConditions = new Set(tests.join().match(/\w+/g));
  }

  /** Shaders declare resources without numbers; each gets the next binding of group 0. */
  link(variant: ShaderVariant): LinkedShader {
    const bindings: DeclaredBinding[] = [];
    const code = this.run(variant, false).dest.text.replace(
      RESOURCE,
      (declaration, addressSpace, buffer, bufferType, handle, type) => {
        bindings.push({
          name: unmangled(buffer ?? handle),
          addressSpace: addressSpace ?? '',
          type: bufferType ?? type,
        });
        return `@group(0) @binding(${bindings.length - 1}) ${declaration}`;
      },
    );
    return { code, bindings, originOf: (line) => originIn(this.run(variant, true), line) };
  }

  private run({ shader, conditions = {}, constants = {} }: ShaderVariant, sourceMap: boolean): SrcMap {
    const unknown = Object.keys(conditions).find((name) => !this.knownConditions.has(name));
    if (unknown) throw new Error(`shaders/${shader}.wesl is given the condition "${unknown}", which no shader tests`);
    // WESL takes a condition with no value as false, which would hide a misspelling.
    const checked = new Proxy(conditions, {
      get(given, name: string): boolean {
        if (typeof given[name] === 'boolean') return given[name];
        throw new Error(`shaders/${shader}.wesl tests the condition "${name}", which has no value`);
      },
    });
    try {
      return linkRegistry({
        resolver: composeResolvers(this.modules, createConstantsResolver(constants)),
        rootModuleName: `./${shader}.wesl`,
        conditions: checked,
        sourceMap,
      });
    } catch (error) {
      const { message, weslLocation: at } = error as Error & { weslLocation?: { file: string; line: number } };
      if (at) throw new Error(`WGSL error at ${at.file}:${at.line}: ${message}`);
      throw new Error(message.replace(/^(\S+:\d+):\d+ error: (.*)[\s\S]*/, 'WGSL error at $1: $2'));
    }
  }
}
