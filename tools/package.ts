// Builds what the npm package ships: the library and its types and the command line in lib/, the viewer in dist/.

import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'vite';
import { packageFolder } from '../src/cli/paths.ts';
import { runTool } from './tool.ts';
import { leanShaders } from './vite/lean-shaders.ts';

const root = packageFolder();
const outDir = join(root, 'lib');
/** three is the user's own copy, and native packages cannot be bundled. */
const external = [/^three($|\/)/, 'sharp', 'webgpu'];

function writeTypes(): void {
  const tsc = join(root, 'node_modules', 'typescript', 'bin', 'tsc');
  execFileSync(process.execPath, [tsc, '--project', join(root, 'tools', 'package', 'tsconfig.json')], {
    stdio: 'inherit',
  });
  const folder = join(outDir, 'types');
  const entries = [join(folder, 'index.d.ts'), join(folder, 'three', 'index.d.ts')];
  // The rest describe the inside, and name packages that a user does not have.
  const reached = new Set(entries);
  for (const file of reached) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/['"](\.[^'"]*)\.ts['"]/g))
      reached.add(join(dirname(file), `${path}.d.ts`));
  }
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
    const file = join(folder, name);
    if (file.endsWith('.d.ts') && !reached.has(file)) rmSync(file);
  }
  for (const entry of entries)
    writeFileSync(entry, `/// <reference types="@webgpu/types" />\n${readFileSync(entry, 'utf8')}`);
}

await runTool(async () => {
  rmSync(outDir, { recursive: true, force: true });
  const shared = { root, logLevel: 'warn' } as const;
  const license = { fileName: 'THIRD-PARTY-LICENSES.md' };
  await build({ ...shared, build: { license } });
  await build({
    ...shared,
    plugins: [leanShaders()],
    build: {
      outDir,
      license,
      minify: false,
      lib: { entry: { manylight: 'src/index.ts', three: 'src/three/index.ts' }, formats: ['es'] },
      rolldownOptions: { external, output: { chunkFileNames: 'renderer.js' } },
    },
  });
  await build({
    ...shared,
    ssr: { noExternal: true },
    build: {
      ssr: 'src/cli/main.ts',
      outDir,
      emptyOutDir: false,
      rolldownOptions: { external, output: { entryFileNames: 'cli.js', codeSplitting: false } },
    },
  });
  writeTypes();
  return 0;
});
