import type { Settings } from '../index.ts';
import { checkSetting } from '../settings/validate.ts';

const VERSION = 1;

const keyFor = (adapter: string): string => `manylight.switches.${adapter}`;

export function keepSwitches(storage: Storage, adapter: string, settings: Partial<Settings>): void {
  storage.setItem(keyFor(adapter), JSON.stringify({ version: VERSION, settings }));
}

/** What the benchmark found fastest on this adapter. Throws if that cannot be read, and leaves it as it is. */
export function keptSwitches(storage: Storage, adapter: string): Partial<Settings> {
  const { version, settings } = JSON.parse(storage.getItem(keyFor(adapter)) ?? `{"version":${VERSION},"settings":{}}`);
  if (version !== VERSION)
    throw new Error(`their format is version ${version}, and this viewer reads version ${VERSION}`);
  for (const [name, value] of Object.entries(settings)) checkSetting(name, value);
  return settings;
}
