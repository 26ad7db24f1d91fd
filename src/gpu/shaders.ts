import { link } from './wesl/link.ts';
import { type Token, tokenize } from './wesl/tokens.ts';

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
  /** For each line of the code, its file and line. */
  origins: string[];
}

const RESOURCE =
  /(?<=^[ \t]*)var(?:<((?:uniform|storage)[^>]*)>\s*(\w+)\s*:\s*([^;]+)|\s+(\w+)\s*:\s*((?:texture_|sampler)[^;]*));/gm;

/** Links shader modules into WGSL. */
export class ShaderLinker {
  private readonly tokens = new Map<string, Token[]>();

  constructor(private readonly sources: Record<string, string>) {}

  /** Shaders declare resources without numbers; each gets the next binding of group 0. */
  link({ shader, conditions = {}, constants = {} }: ShaderVariant): LinkedShader {
    const declared = Object.entries(constants).map(([name, value]) => `const ${name} = ${value};`);
    const lines = link(
      shader,
      (path) => (path === 'constants' ? tokenize(declared.join('\n')) : this.tokensOf(path)),
      conditions,
    );
    const bindings: DeclaredBinding[] = [];
    const code = lines
      .map(({ text }) => text)
      .join('\n')
      .replace(RESOURCE, (declaration, addressSpace, buffer, bufferType, handle, type) => {
        // The linker appends a number to a name that clashes with another.
        const name = (buffer ?? handle).replace(/\d+$/, '');
        bindings.push({ name, addressSpace: addressSpace ?? '', type: bufferType ?? type });
        return `@group(0) @binding(${bindings.length - 1}) ${declaration}`;
      });
    // Directives must come first, wherever the module that needs them ends up.
    const enables = `${conditions.half ? 'enable f16;' : ''}${conditions.compactBySubgroup || conditions.quads ? 'enable subgroups;' : ''}`;
    return { code: enables + code, bindings, origins: lines.map(({ origin }) => origin) };
  }

  private tokensOf(path: string): Token[] | undefined {
    const source = this.sources[`./${path}.wesl`];
    if (source !== undefined && !this.tokens.has(path)) this.tokens.set(path, tokenize(source));
    return this.tokens.get(path);
  }
}
