import { composeResolvers, createConstantsResolver, linkRegistry, RecordResolver } from 'wesl/core';

const files = import.meta.glob<string>('./**/*.wesl', {
  base: '../../shaders',
  query: '?raw',
  import: 'default',
  eager: true,
});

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
  /^\s*var(?:<((?:uniform|storage)[^>]*)>\s*(\w+)\s*:\s*([^;]+)|\s+(\w+)\s*:\s*((?:texture_|sampler)[^;]*));/gm;

/** Links shader modules into WGSL. */
export class ShaderLinker {
  private readonly modules: RecordResolver;

  constructor(sources: Record<string, string> = shaderSources) {
    this.modules = new RecordResolver(sources, { debugWeslRoot: 'shaders', keepComments: false });
  }

  /** Shaders declare resources without numbers; each gets the next binding of group 0. */
  link({ shader, conditions = {}, constants = {} }: ShaderVariant): LinkedShader {
    const resolver = composeResolvers(this.modules, createConstantsResolver(constants, 'package'));
    const linked = linkRegistry({ resolver, rootModuleName: `./${shader}.wesl`, conditions, sourceMap: false });
    const bindings: DeclaredBinding[] = [];
    const code = linked.dest.text.replace(RESOURCE, (declaration, addressSpace, buffer, bufferType, handle, type) => {
      // The linker appends a number to a name that clashes with another.
      const name = (buffer ?? handle).replace(/\d+$/, '');
      bindings.push({ name, addressSpace: addressSpace ?? '', type: bufferType ?? type });
      return `@group(0) @binding(${bindings.length - 1}) ${declaration.trim()}`;
    });
    // Directives must come first, wherever the module that needs them ends up.
    const enables = `${conditions.half ? 'enable f16;' : ''}${conditions.compactBySubgroup || conditions.quads ? 'enable subgroups;' : ''}`;
    return { code: enables + code, bindings };
  }
}
