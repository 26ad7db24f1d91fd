import { resolve } from 'node:path';
import { parseFlags, wholeNumber } from '../../src/cli/flags.ts';
import { parseAssignment, parseSize } from '../../src/cli/render-options.ts';
import type { SettingsChange } from '../../src/index.ts';
import { CASES, type Case, GROUPS } from './suite/cases.ts';

export interface Options {
  /** None means all. */
  sections: string[];
  size: [number, number] | undefined;
  cases: Case[];
  seeds: number[];
  /** Over each case's own. They never reach a reference. */
  settings: SettingsChange;
  /** The folder for the sheets. */
  images: string | undefined;
}

const SUITE_FLAGS = ['case', 'seeds', 'set', 'images'] as const;
const SEEDED_SECTIONS = ['suite', 'path', 'indirect', 'closed-forms', 'steadiness', 'bounce-reuse'];

export const USAGE = `Usage: npm run quality -- [SECTION...] [--size WxH]
       npm run quality -- [suite] [--case NAME]... [--seeds N] [--set KEY=VALUE]... [--images FOLDER]

The last three are for ${SEEDED_SECTIONS.join(', ')}.

Cases: ${[...CASES.map(({ name }) => name), ...GROUPS].join(', ')}`;

function chooseCases(names: string[]): Case[] {
  const known = [...CASES.map(({ name }) => name), ...GROUPS];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`unknown case ${JSON.stringify(unknown)}; there are ${known.join(', ')}`);
  return CASES.filter(({ name, group }) => names.includes(name) || names.includes(group));
}

export function parseOptions(args: string[]): Options {
  const { flags, positionals: sections } = parseFlags(args, [...SUITE_FLAGS, 'size']);
  const suiteFlag = SUITE_FLAGS.find((name) => flags[name]);
  if (suiteFlag && sections.length === 0) sections.push('suite');
  const takers = flags.case ? ['suite'] : SEEDED_SECTIONS;
  if (suiteFlag && !takers.some((name) => sections.includes(name)))
    throw new Error(`--${suiteFlag} is only for the section ${takers.join(' or ')}`);
  const size = flags.size && parseSize(flags.size.at(-1) as string);
  const { seed: firstSeed = 0, ...settings }: SettingsChange = Object.assign(
    {},
    ...(flags.set ?? []).map(parseAssignment),
  );
  return {
    sections,
    size: size && [size.width, size.height],
    cases: flags.case ? chooseCases(flags.case) : CASES,
    seeds: Array.from({ length: wholeNumber('seeds', flags.seeds?.at(-1) ?? '3', 1, 100) }, (_, i) => firstSeed + i),
    settings,
    // npm starts scripts in the package's folder, but the path is the user's.
    images: flags.images && resolve(process.env.INIT_CWD ?? '', flags.images.at(-1) as string),
  };
}
