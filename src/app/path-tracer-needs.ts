import type { Settings, SettingsChange } from '../index.ts';

/** One path a pixel is noise. The path tracer gives a picture only as an average, which any motion restarts. */
function neededBy({ method, compare }: SettingsChange): SettingsChange {
  if (method === 'path') return { accumulate: true, animate: false };
  return compare === 'path' ? { animate: false } : {};
}

/** Adds what the path tracer needs to a user's choice of it, and takes that back when they choose something else. */
export class PathTracerNeeds {
  /** The values that it has replaced. */
  private replaced: SettingsChange = {};

  complete(settings: Settings, change: SettingsChange): SettingsChange {
    const [before, after] = [neededBy(settings), neededBy({ ...settings, ...change })];
    const added: SettingsChange = {};
    for (const name of ['accumulate', 'animate'] as const) {
      if (name in after && !(name in before)) [this.replaced[name], added[name]] = [settings[name], after[name]];
      const isAsLeft = name in this.replaced && settings[name] === before[name];
      if (!(name in after) && isAsLeft) added[name] = this.replaced[name];
      if (!(name in after)) delete this.replaced[name];
    }
    return { ...added, ...change };
  }
}
