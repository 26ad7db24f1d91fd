import { helpText } from './help.ts';
import { render } from './render.ts';
import { parseRenderJob } from './render-options.ts';

const say = (message: string): void => console.error(message);

async function main([command, ...args]: string[]): Promise<void> {
  if ([command, ...args].some((arg) => arg === '--help' || arg === '-h')) process.stdout.write(helpText());
  else if (command === 'render') await render(parseRenderJob(args), say);
  else throw new Error(`unknown command ${JSON.stringify(command ?? '')}; --help lists them`);
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  say(`manylight: ${`${(error as Error).message ?? error}`.replace(/\s*\n\s*/g, ' ')}`);
  process.exitCode = 1;
}
// Dawn would keep the process alive.
process.stdout.write('', () => process.exit());
