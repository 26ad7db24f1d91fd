import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { setUpMesa } from './mesa.ts';
import { loadDawn } from './optional.ts';
import type { Say } from './say.ts';

/**
 * While it waits for the GPU, Dawn polls through `setImmediate` without a pause. That takes a whole core, which
 * a driver that runs on the CPU needs.
 */
function slowDownPolling(): void {
  const { setImmediate } = globalThis;
  const isDawns = (callback: () => void): boolean => !callback.name && `${callback}`.includes('[native code]');
  globalThis.setImmediate = new Proxy(setImmediate, {
    apply: (_, self, args) => (isDawns(args[0]) ? setTimeout(args[0], 1) : Reflect.apply(setImmediate, self, args)),
  });
}

async function tryDawn(): Promise<boolean> {
  const { create, globals } = await loadDawn();
  const gpu = create(['disable-dawn-features=timestamp_quantization']);
  if (!(await gpu.requestAdapter())) return false;
  Object.assign(globalThis, globals);
  // This reference also keeps Dawn alive: its devices crash once it is collected.
  if (!globalThis.navigator) Object.assign(globalThis, { navigator: {} });
  Object.defineProperty(navigator, 'gpu', { value: gpu, configurable: true });
  return true;
}

/** Provides `navigator.gpu`: on the machine's own GPU, or else on lavapipe, which is set up if need be. */
export async function installWebGpu(say: Say): Promise<void> {
  if (globalThis.navigator?.gpu) return;
  if (process.platform === 'linux' && !existsSync(process.env.XDG_RUNTIME_DIR ?? ''))
    process.env.XDG_RUNTIME_DIR = tmpdir();
  slowDownPolling();
  if (await tryDawn()) return;
  if (process.platform !== 'linux') throw new Error('no WebGPU adapter was found: update the graphics driver');
  if (process.env.VK_ICD_FILENAMES)
    throw new Error(`no WebGPU adapter was found in VK_ICD_FILENAMES=${process.env.VK_ICD_FILENAMES}`);
  const manifest = setUpMesa('lvp', say);
  if (manifest) process.env.VK_ICD_FILENAMES = manifest;
  if (!(await tryDawn()))
    throw new Error("no WebGPU adapter was found: install a GPU's Vulkan driver, or Mesa 25 or later");
}
