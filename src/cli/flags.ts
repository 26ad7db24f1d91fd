import { parseArgs } from 'node:util';

export interface ParsedFlags<Name extends string> {
  /** Every value given for each flag, in order. */
  flags: Partial<Record<Name, string[]>>;
  /** The flags with no value that were given. */
  switches: Set<string>;
  positionals: string[];
}

/** Node's strict mode would refuse `--time -1`, and its errors run to several lines. */
export function parseFlags<Name extends string>(
  args: string[],
  names: readonly Name[],
  switchNames: readonly string[] = [],
): ParsedFlags<Name> {
  const options = Object.fromEntries(names.map((name) => [name, { type: 'string' as const }]));
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const flags: Partial<Record<Name, string[]>> = {};
  const switches = new Set<string>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const name = token.name as Name;
    if (switchNames.includes(name) && token.value === undefined) {
      switches.add(name);
      continue;
    }
    if (!names.includes(name)) throw new Error(`unknown flag ${token.rawName}; --help lists them`);
    if (!token.value || token.value.startsWith('--')) throw new Error(`${token.rawName} needs a value`);
    flags[name] = [...(flags[name] ?? []), token.value];
  }
  return { flags, switches, positionals };
}

export function wholeNumber(flag: string, text: string, min: number, max: number): number {
  const value = /^\d+$/.test(text) ? Number(text) : Number.NaN;
  if (value >= min && value <= max) return value;
  throw new Error(`--${flag} must be a whole number from ${min} to ${max}, not ${JSON.stringify(text)}`);
}

export function decimalNumber(flag: string, text: string, min = Number.NEGATIVE_INFINITY): number {
  const value = text.trim() ? Number(text) : Number.NaN;
  if (Number.isFinite(value) && value >= min) return value;
  throw new Error(
    `--${flag} must be a number${Number.isFinite(min) ? ` from ${min}` : ''}, not ${JSON.stringify(text)}`,
  );
}
