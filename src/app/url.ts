import { parseSetting, type SettingsChange } from '../settings/validate.ts';

export interface UrlOptions {
  settings: SettingsChange;
  scene: string | undefined;
  /** One line for each parameter that was left out. */
  problems: string[];
}

/** A bad parameter is named, and the rest still apply. */
export function parseUrl(search: string): UrlOptions {
  const options: UrlOptions = { settings: {}, scene: undefined, problems: [] };
  for (const [name, text] of new URLSearchParams(search)) {
    try {
      if (name === 'scene') options.scene = text;
      else Object.assign(options.settings, parseSetting(name, text));
    } catch (error) {
      options.problems.push(`Ignored in the address: ${(error as Error).message}`);
    }
  }
  return options;
}
