import { join } from 'node:path';
import { build, type Plugin, type Rolldown } from 'vite';
import { packageFolder } from '../../src/cli/paths.ts';

const QUERY = '?bundled';

/** `import source from './worker.ts?bundled'` gives one script as text, which starts a worker with no file to serve. */
export function bundledImports(): Plugin {
  return {
    name: 'manylight:bundled',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith(QUERY)) return undefined;
      const [result] = (await build({
        configFile: false,
        logLevel: 'error',
        resolve: { alias: { three: join(packageFolder(), 'tools', 'vite', 'unused-three.ts') } },
        build: {
          write: false,
          minify: true,
          rolldownOptions: { shimMissingExports: true },
          lib: { entry: id.slice(0, -QUERY.length), formats: ['iife'], name: 'bundled' },
        },
      })) as Rolldown.RolldownOutput[];
      const [{ code, moduleIds }] = result.output;
      for (const file of moduleIds) if (!file.startsWith('\0')) this.addWatchFile(file);
      return `export default ${JSON.stringify(code)};`;
    },
  };
}
