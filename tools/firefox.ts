import { type Browser, launch } from 'puppeteer-core';
import { installPackages } from '../src/cli/debian.ts';
import type { Say } from '../src/cli/say.ts';
import { findProgram } from './find-program.ts';

const COMMANDS = ['firefox-esr', 'firefox'];
const INSTALLED = [
  '/Applications/Firefox.app/Contents/MacOS/firefox',
  'C:\\Program Files\\Mozilla Firefox\\firefox.exe',
];

/** No name resolves, and nothing reports or updates. Puppeteer's own profile turns off more. */
const OFFLINE = {
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 0,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'toolkit.telemetry.unified': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'datareporting.healthreport.uploadEnabled': false,
  'datareporting.usage.uploadEnabled': false,
  'app.update.auto': false,
  'app.normandy.enabled': false,
  'extensions.update.enabled': false,
  'extensions.systemAddon.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
};
const WEBGPU = { 'dom.webgpu.enabled': true, 'gfx.webgpu.ignore-blocklist': true };

/** A driver on the CPU can take minutes over a page's first frame. */
const PATIENCE_MS = 400_000;

function findFirefox(): string | undefined {
  return process.env.MANYLIGHT_FIREFOX || findProgram(COMMANDS, INSTALLED);
}

export function obtainFirefox(say: Say): string {
  if (!findFirefox()) installPackages(['firefox-esr'], 'the Firefox tests', say);
  const path = findFirefox();
  if (!path) throw new Error('no Firefox was found: set MANYLIGHT_FIREFOX to its path');
  return path;
}

/** A headless browser that can reach only this machine. It uses the Vulkan driver that `installWebGpu` chose. */
export function launchFirefox(): Promise<Browser> {
  return launch({
    browser: 'firefox',
    executablePath: obtainFirefox(console.error),
    extraPrefsFirefox: { ...OFFLINE, ...WEBGPU },
    env: { ...process.env, MOZ_CRASHREPORTER_DISABLE: '1' },
    timeout: PATIENCE_MS,
    protocolTimeout: PATIENCE_MS,
  });
}
