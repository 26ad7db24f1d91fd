import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare } from './compare.ts';
import { helpText } from './help.ts';
import { packageFolder } from './paths.ts';
import { render } from './render.ts';
import { parseRenderJob } from './render-options.ts';
import { serve } from './serve.ts';

/** Names in a file may hold line breaks, or codes that a terminal would obey. */
const say = (message: string): void => console.error(message.replace(/\s*\n\s*/g, ' ').replace(/\p{Cc}/gu, '\ufffd'));

const args = process.argv.slice(2);
const [command, ...rest] = args;

try {
  if (args.includes('--help') || args.includes('-h')) process.stdout.write(helpText());
  else if (args.includes('--version'))
    console.log(JSON.parse(readFileSync(join(packageFolder(), 'package.json'), 'utf8')).version);
  else if (command === 'render') await render(await parseRenderJob(rest, say), say);
  else if (command === 'compare') process.exitCode = (await compare(rest)) ? 0 : 1;
  else await serve(args, say);
} catch (error) {
  say(`manylight: ${(error as Error).message ?? error}`);
  // For `compare`, 1 means that the images differ.
  process.exitCode = command === 'compare' ? 2 : 1;
}
// Dawn would keep the process alive.
process.stdout.write('', () => process.exit());
