import { expect, test } from 'vitest';
import { PathTracerNeeds } from '../../src/app/path-tracer-needs.ts';
import { forComparison } from '../../src/settings/modes.ts';
import { DEFAULTS } from '../../src/settings/table.ts';

function afterChoosing(...changes) {
  const pathTracerNeeds = new PathTracerNeeds();
  const settings = { ...DEFAULTS };
  for (const change of changes) Object.assign(settings, pathTracerNeeds.complete(settings, change));
  return { accumulate: settings.accumulate, animate: settings.animate };
}

const [PATH, RESTIR] = [{ method: 'path' }, { method: 'restir' }];

test.each([
  ['the path tracer averages a paused scene', [PATH], true, false],
  ['another method undoes that', [PATH, RESTIR], false, true],
  ['but keeps a pause from before', [{ animate: false }, PATH, RESTIR], false, false],
  ['the user can overrule it', [PATH, { animate: true }, { exposure: 1 }], true, true],
  ['and so can an address', [{ ...PATH, accumulate: false }], false, false],
  ['a comparison with it only pauses', [{ compare: 'path' }], false, false],
  ['the pause lasts while either side needs it', [PATH, { compare: 'path' }, RESTIR], false, false],
  ['and no longer', [PATH, { compare: 'path' }, RESTIR, { compare: 'off' }], false, true],
])('%s', (_, changes, accumulate, animate) => {
  expect(afterChoosing(...changes)).toEqual({ accumulate, animate });
});

test('the path tracer on the right of a split screen averages by itself', () => {
  expect(['path', 'ris'].map((compare) => forComparison({ ...DEFAULTS, compare }).accumulate)).toEqual([true, false]);
});
