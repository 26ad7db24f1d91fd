import type { ManylightRenderer, Settings, SettingsChange } from '../index.ts';
import { PRESETS } from '../settings/presets.ts';
import { isExact } from '../settings/resolve.ts';
import type { SettingName } from '../settings/table.ts';
import { notify } from './overlay.ts';

/** The preset that the settings match, if any. */
export function matchingPreset(settings: Settings): string | undefined {
  const matches = (preset: object): boolean =>
    Object.entries(preset).every(([name, value]) => settings[name as SettingName] === value);
  return Object.entries(PRESETS).find(([, preset]) => matches(preset))?.[0];
}

/** Whoever sets the scale means it to stay. */
export function withFixedScale(change: SettingsChange): SettingsChange {
  return 'scale' in change ? { targetFps: 0, ...change } : change;
}

const MAX_EXACT_LIGHTS = 10_000;

/** Summing a million lights would freeze the page for minutes a frame. */
export function refuseEndlessFrames({ method, compare, lights }: SettingsChange): void {
  const exact = [method, compare].find(isExact);
  if (exact && Number(lights) > MAX_EXACT_LIGHTS) {
    throw new Error(
      `The viewer limits "${exact}" to ${MAX_EXACT_LIGHTS.toLocaleString('en')} lights, since it sums every one at every pixel.`,
    );
  }
}

/** The one way in which the page changes settings, so that every part of it shows the same. */
export class SettingsStore {
  private readonly listeners: ((settings: Settings) => void)[] = [];

  constructor(private readonly renderer: ManylightRenderer) {}

  get settings(): Settings {
    return this.renderer.settings;
  }

  /** Calls `listener` now, and after every change. */
  watch(listener: (settings: Settings) => void): void {
    this.listeners.push(listener);
    listener(this.settings);
  }

  change(change: SettingsChange): void {
    try {
      refuseEndlessFrames({ ...this.settings, ...change });
      this.renderer.configure(change);
    } catch (error) {
      notify((error as Error).message);
    }
    for (const listener of this.listeners) listener(this.settings);
  }
}
