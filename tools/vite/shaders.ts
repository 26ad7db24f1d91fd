import { readFile } from 'node:fs/promises';
import type { Plugin } from 'vite';

/** Builds carry the shaders without comments and indentation. Every line stays, so an error still names the right one. */
export function compactShaders(): Plugin {
  return {
    name: 'manylight:shaders',
    enforce: 'pre',
    apply: 'build',
    async load(id) {
      if (!id.endsWith('.wesl?raw')) return undefined;
      const source = await readFile(id.slice(0, -'?raw'.length), 'utf8');
      return `export default ${JSON.stringify(source.replace(/\/\/.*|^ +/gm, ''))};`;
    },
  };
}
