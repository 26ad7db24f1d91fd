import fc from 'fast-check';
import { SETTINGS } from '../../src/settings/table.ts';

function valuesOf({ kind, options, min, max, whole }) {
  if (kind === 'toggle') return fc.boolean();
  if (kind === 'choice') return fc.constantFrom(...options);
  return whole
    ? fc.bigInt({ min: BigInt(min), max: BigInt(max) }).map(Number)
    : fc.double({ min, max, noNaN: true }).map((value) => value + 0);
}

export const anySettings = fc.record(
  Object.fromEntries(Object.entries(SETTINGS).map(([name, definition]) => [name, valuesOf(definition)])),
);
