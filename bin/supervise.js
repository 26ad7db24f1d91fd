import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

/** What Dawn and Mesa print while they look for an adapter, whether or not they find one. */
const DRIVER_CHATTER =
  /^(Warning: |WARNING: |error: XDG_RUNTIME_DIR| - While |\s+at \w+ \(\/.*\.cpp|TU: |libEGL |MESA|$)/;

const REPLACE_LAST_LINE = '\x1b[1A\x1b[2K';

/**
 * Runs a Node script and ends with its status. Native code writes straight to stderr, and can crash:
 * only a parent process can filter the one and explain the other.
 */
export function supervise(script, args) {
  const child = spawn(process.execPath, [script, ...args], { stdio: ['inherit', 'inherit', 'pipe'] });
  let afterProgress = false;
  createInterface({ input: child.stderr }).on('line', (line) => {
    if (DRIVER_CHATTER.test(line)) return;
    const isProgress = line.startsWith('Rendered frame ');
    console.error(process.stderr.isTTY && isProgress && afterProgress ? `${REPLACE_LAST_LINE}${line}` : line);
    afterProgress = isProgress;
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
  child.on('close', (status, signal) => {
    if (signal && !child.killed)
      console.error(`manylight: the process was ended by ${signal}, perhaps in the graphics driver`);
    process.exitCode = status ?? 1;
  });
}
