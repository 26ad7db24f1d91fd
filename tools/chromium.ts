import { type Browser, chromium } from 'playwright-core';
import { installPackages } from '../src/cli/debian.ts';
import type { Say } from '../src/cli/say.ts';
import { findProgram } from './find-program.ts';

const COMMANDS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'microsoft-edge'];
const INSTALLED = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Microsoft\\Edge\\Application\\msedge.exe',
];

const OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];
const WEBGPU = ['--enable-unsafe-webgpu', '--enable-webgpu-developer-features'];
const OWN_GPU = process.platform === 'linux' ? ['--enable-features=Vulkan', '--use-angle=vulkan'] : [];
/** With any fewer, the canvas does not show in screenshots. */
const SWIFTSHADER = [
  '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
];

function findChromium(): string | undefined {
  return process.env.MANYLIGHT_CHROMIUM || findProgram(COMMANDS, INSTALLED);
}

export function obtainChromium(say: Say): string {
  if (!findChromium()) installPackages(['chromium', 'fonts-liberation'], 'the browser tests', say);
  const path = findChromium();
  if (!path) throw new Error('no Chromium or Chrome was found: set MANYLIGHT_CHROMIUM to its path');
  return path;
}

/** A headless browser that can reach only this machine. */
export function launchChromium(adapter: 'own' | 'swiftshader'): Promise<Browser> {
  const args = { own: [...WEBGPU, ...OWN_GPU], swiftshader: [...WEBGPU, ...SWIFTSHADER] }[adapter];
  return chromium.launch({ executablePath: obtainChromium(console.error), args: [...OFFLINE, ...args] });
}
