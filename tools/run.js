// The entry of every npm script that must work in a fresh clone. It imports no package until they are installed.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { supervise } from '../bin/supervise.js';

const root = fileURLToPath(new URL('..', import.meta.url));

function installPackages() {
  const stamp = join(root, 'node_modules', '.manylight-lock');
  const lock = createHash('sha256')
    .update(readFileSync(join(root, 'package-lock.json')))
    .digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return;
  const npm = (args, stdio) => spawnSync(`npm ${args}`, { cwd: root, stdio, shell: true }).status === 0;
  if (!npm('ls --include=dev', 'ignore')) {
    console.error('Installing the npm packages');
    if (!npm('ci --include=dev --no-audit --no-fund --loglevel=error', ['ignore', 2, 2])) {
      console.error('manylight: "npm ci" failed, for the reason above');
      process.exit(1);
    }
  }
  writeFileSync(stamp, lock);
}

function newestChange() {
  const files = ['src', 'shaders', 'tools'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((file) => join(root, folder, file)),
  );
  return Math.max(...[...files, join(root, 'package-lock.json')].map((file) => statSync(file).mtimeMs));
}

/** Node 20 runs neither TypeScript nor shader imports, so each command is bundled first. */
async function bundle(name, entry) {
  const outDir = join(root, 'node_modules', '.cache', 'manylight');
  const script = join(outDir, `${name}.mjs`);
  if (existsSync(script) && statSync(script).mtimeMs > newestChange()) return script;
  const { build } = await import('vite');
  const partial = `${name}.${process.pid}.mjs`;
  const output = { entryFileNames: partial, codeSplitting: false };
  try {
    await build({
      root,
      logLevel: 'error',
      build: { ssr: entry, outDir, emptyOutDir: false, rolldownOptions: { output } },
    });
    renameSync(join(outDir, partial), script);
  } finally {
    rmSync(join(outDir, partial), { force: true });
  }
  return script;
}

const [command, ...args] = process.argv.slice(2);
// npm runs `prepare` as the last step of an install, which must not start another.
if (process.env.npm_lifecycle_event !== 'prepare' || !existsSync(join(root, 'node_modules', 'vite'))) installPackages();
if (command === 'render' || command === 'compare') {
  // npm starts scripts in the package's folder, but paths on the command line are the user's.
  process.chdir(process.env.npm_lifecycle_event === command ? process.env.INIT_CWD : process.cwd());
  supervise(await bundle('cli', 'src/cli/main.ts'), [command, ...args]);
} else {
  supervise(await bundle(command, `tools/${command}.ts`), args);
}
