import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { parseCLI } from 'vitest/node';
import { installWebGpu } from '../src/cli/dawn.ts';
import { packageFolder } from '../src/cli/paths.ts';
import { obtainSponza } from '../src/cli/sponza.ts';
import { obtainChromium } from './chromium.ts';
import { obtainFirefox } from './firefox.ts';
import { runTool } from './tool.ts';

await runTool(async (args) => {
  await installWebGpu(console.log);
  const { description, vendor } = (await navigator.gpu.requestAdapter())?.info ?? {};
  console.log(`Adapter: ${description || vendor}`);
  console.log(`Chromium: ${obtainChromium(console.log)}`);
  console.log(`Firefox: ${obtainFirefox(console.log)}`);
  try {
    console.log(`Sponza: ${await obtainSponza(console.log)}`);
  } catch (error) {
    if (process.env.CI) throw error;
    console.log(`${(error as Error).message}. Its tests will skip; the colonnade's still run.`);
  }

  const software = /llvmpipe|swiftshader|basic render/i.test(description ?? '');
  const updating = args.includes('--update-goldens');
  const env = {
    ...process.env,
    MANYLIGHT_BROWSER_ADAPTER: software ? 'swiftshader' : 'own',
    MANYLIGHT_UPDATE_GOLDENS: updating ? '1' : '',
  };
  const vitest = join(packageFolder(), 'node_modules', 'vitest', 'vitest.mjs');
  const rest = args.filter((arg) => arg !== '--update-goldens');
  // Files that are named run whichever suite they are in.
  const { filter, options } = parseCLI(['vitest', 'run', ...rest]);
  if (filter.length === 0 && !options.mode && !options.config) rest.push('--mode', 'quick');
  return (
    spawnSync(process.execPath, [vitest, 'run', ...rest], { cwd: packageFolder(), env, stdio: 'inherit' }).status ?? 1
  );
});
