import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { packageFolder } from '../../src/cli/paths.ts';

export function startTool(args, env = {}) {
  const script = join(packageFolder(), 'tools', 'run.js');
  return spawn(process.execPath, [script, ...args], { env: { ...process.env, NODE_ENV: undefined, ...env } });
}

/** Runs what `npm run` would, to its end. */
export function runTool(args, env) {
  const child = startTool(args, env);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (text) => {
      output[stream] += text;
    });
  }
  return new Promise((resolve) => child.on('close', (status) => resolve({ ...output, status })));
}
