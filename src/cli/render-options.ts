import { extname, resolve } from 'node:path';
import { isExact } from '../settings/resolve.ts';
import { parseSetting, type SettingsChange } from '../settings/validate.ts';
import { checkWritable } from './files.ts';
import { parseFlags, wholeNumber } from './flags.ts';

export const RENDER_FLAGS = ['out', 'size', 'frames', 'time', 'seed', 'preset', 'set', 'stats'] as const;
const IMAGE_FORMATS = ['png', 'pfm', 'exr'] as const;
const MAX_SIDE = 16384;

export type ImageFormat = (typeof IMAGE_FORMATS)[number];

export interface RenderJob {
  files: string[];
  out: string;
  format: ImageFormat;
  width: number;
  height: number;
  frames: number;
  time: number;
  settings: SettingsChange;
  stats: string | undefined;
}

function parseSize(text: string): { width: number; height: number } {
  const [width, height] = (/^(\d+)[x×](\d+)$/i.exec(text) ?? []).slice(1).map(Number);
  if ([width, height].every((side) => side >= 1 && side <= MAX_SIDE)) return { width, height };
  throw new Error(`--size must be WIDTHxHEIGHT, each from 1 to ${MAX_SIDE}, not ${JSON.stringify(text)}`);
}

function parseAssignment(text: string): SettingsChange {
  const equals = text.indexOf('=');
  if (equals < 1) throw new Error(`--set needs KEY=VALUE, not ${JSON.stringify(text)}`);
  return parseSetting(text.slice(0, equals), text.slice(equals + 1));
}

export function parseRenderJob(args: string[]): RenderJob {
  const { flags, positionals: files } = parseFlags(args, RENDER_FLAGS);
  const last = (name: (typeof RENDER_FLAGS)[number]): string | undefined => flags[name]?.at(-1);
  const named = (['preset', 'seed'] as const).flatMap(
    (name) => flags[name]?.map((text) => parseSetting(name, text)) ?? [],
  );
  const settings: SettingsChange = Object.assign({}, ...named, ...(flags.set ?? []).map(parseAssignment));
  const size = parseSize(last('size') ?? '640x360');
  const frames = wholeNumber('frames', last('frames') ?? (isExact(settings.method) ? '1' : '32'), 1, 1_000_000);
  const time = Number(last('time') ?? 0);
  if (!Number.isFinite(time))
    throw new Error(`--time must be a number of seconds, not ${JSON.stringify(last('time'))}`);

  const [out, stats] = [last('out'), last('stats')];
  if (!out) throw new Error('--out is missing: name a .png, .pfm or .exr file');
  const format = extname(out).slice(1).toLowerCase() as ImageFormat;
  if (!IMAGE_FORMATS.includes(format))
    throw new Error(`--out must end in .png, .pfm or .exr, not ${JSON.stringify(out)}`);
  checkWritable(out);
  if (stats) {
    checkWritable(stats);
    const clash = [out, ...files].find((path) => resolve(path) === resolve(stats));
    if (clash) throw new Error(`--stats would overwrite ${clash}`);
  }
  return { files, out, format, ...size, frames, time, settings, stats };
}
