import { composeResolvers, createConstantsResolver, linkRegistry, RecordResolver } from 'wesl/core';

const files = import.meta.glob<string>('./**/*.wesl', {
  base: '../../shaders',
  query: '?raw',
  import: 'default',
  eager: true,
});

interface LiveSources {
  files: Record<string, string>;
}

/** While developing, an edit runs this module again. The first copy's object lives on, and gets the new text. */
export const liveSources: LiveSources = Object.assign(import.meta.hot?.data?.liveSources ?? {}, { files });
if (import.meta.hot?.data) {
  import.meta.hot.data.liveSources = liveSources;
  import.meta.hot.accept();
}

/** Every shader's text, by its path below shaders/. */
export const shaderSources: Record<string, string> = files;

/** A shader file, with the values that its `@if` conditions and `constants::` imports take. */
export interface ShaderVariant {
  shader: string;
  conditions?: Record<string, boolean>;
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
}

const RESOURCE =
  /(?<=^[ \t]*)var(?:<((?:uniform|storage)[^>]*)>\s*(\w+)\s*:\s*([^;]+)|\s+(\w+)\s*:\s*((?:texture_|sampler)[^;]*));/gm;

/** Links shader modules into WGSL. */
export class ShaderLinker {
  private readonly modules: RecordResolver;

  constructor(private readonly sources: Record<string, string>) {
    this.modules = new RecordResolver(sources, { debugWeslRoot: 'shaders', keepComments: false });
  }

  /** Shaders declare resources without numbers; each gets the next binding of group 0. */
  link(variant: ShaderVariant): LinkedShader {
    const { conditions = {} } = variant;
    const linked = this.resolve(variant, false);
    const bindings: DeclaredBinding[] = [];
    const code = linked.dest.text.replace(RESOURCE, (declaration, addressSpace, buffer, bufferType, handle, type) => {
      // The linker appends a number to a name that clashes with another.
      const name = (buffer ?? handle).replace(/\d+$/, '');
      bindings.push({ name, addressSpace: addressSpace ?? '', type: bufferType ?? type });
      return `@group(0) @binding(${bindings.length - 1}) ${declaration}`;
    });
    // Directives must come first, wherever the module that needs them ends up.
    const enables = `${conditions.half ? 'enable f16;' : ''}${conditions.compactBySubgroup || conditions.quads ? 'enable subgroups;' : ''}`;
    return { code: enables + code, bindings };
  }

  /** The file and line that a line of the linked code comes from. */
  locate(variant: ShaderVariant, lineNumber: number): string {
    const linked = this.resolve(variant, true);
    const lines = linked.dest.text.split('\n').slice(0, lineNumber);
    const { src, position } = linked.destToSrc(lines.join('\n').length - (lines.at(-1)?.trimStart().length ?? 0));
    return `${src.path}:${src.text.slice(0, position).split('\n').length}`;
  }

  private resolve(
    { shader, conditions = {}, constants = {} }: ShaderVariant,
    sourceMap: boolean,
  ): ReturnType<typeof linkRegistry> {
    const resolver = composeResolvers(this.modules, createConstantsResolver(constants, 'package'));
    try {
      return linkRegistry({ resolver, rootModuleName: `./${shader}.wesl`, conditions, sourceMap });
    } catch (error) {
      // Of an unknown name, the linker gives the file but not the line.
      const [, name, path] =
        /^unresolved identifier '(.+)' in file: shaders\/(\S+)/.exec((error as Error).message) ?? [];
      const usesName = (line: string): boolean =>
        line
          .replace(/\/\/.*/, '')
          .split(/\W+/)
          .includes(name);
      const line = this.sources[`./${path}`]?.split('\n').findIndex(usesName) + 1;
      throw line > 0 ? new Error(`shaders/${path}:${line}: "${name}" is neither declared nor imported`) : error;
    }
  }
}
