import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';

const QUERY = '?raw';

/** Leaves the shaders' comments and indentation out of the download. Lines keep their numbers, for error messages. */
export function leanShaders(): Plugin {
  return {
    name: 'manylight:lean-shaders',
    enforce: 'pre',
    load(id) {
      if (!id.endsWith(`.wesl${QUERY}`)) return undefined;
      const source = readFileSync(id.slice(0, -QUERY.length), 'utf8');
      return `export default ${JSON.stringify(source.replace(/ *\/\/.*|^ +/gm, ''))};`;
    },
  };
}
