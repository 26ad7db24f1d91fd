import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseLink } from '../../src/app/link.ts';
import { PRESETS } from '../../src/settings/presets.ts';
import { DEFAULTS, SETTINGS } from '../../src/settings/table.ts';
import { applyChange, checkSetting, parseSetting } from '../../src/settings/validate.ts';
import { anySettings } from '../support/settings.js';

test('any valid settings survive being written in a URL', () => {
  fc.assert(
    fc.property(anySettings, (settings) => {
      expect(parseLink(`?${new URLSearchParams(settings)}`)).toEqual({
        view: { settings: { ...settings } },
        problems: [],
      });
    }),
  );
});

test('any text is either a valid value or refused by name', () => {
  const text = fc.oneof(fc.string(), fc.double().map(String), fc.constantFrom('', ' ', '0x10', '1,5', 'auto', 'true'));
  const property = fc.property(fc.constantFrom(...Object.keys(SETTINGS)), text, (name, value) => {
    let parsed;
    try {
      parsed = parseSetting(name, value);
    } catch (error) {
      expect(error.message).toMatch(new RegExp(`^${name} must be [^\\n]+$`));
      return;
    }
    expect(() => checkSetting(name, parsed[name])).not.toThrow();
    expect(value.trim()).not.toBe('');
  });
  fc.assert(property, { numRuns: 500 });
});

test.each([
  ['lights', '2.5', 'lights must be auto or a whole number from 0 to 1000000, not 2.5'],
  ['temporal', 'yes', 'temporal must be true or false, not "yes"'],
  ['neighbours', '3', 'unknown setting "neighbours"; did you mean "neighbors"?'],
  ['constructor', '1', 'unknown setting "constructor"'],
  ['preset', 'best', 'preset must be one of'],
])('%s=%s is refused', (name, text, message) => {
  expect(() => parseSetting(name, text)).toThrow(message);
});

test('a setting wins over the preset, in either order', () => {
  for (const search of ['?preset=textbook&neighbors=2', '?neighbors=2&preset=textbook']) {
    expect(applyChange(DEFAULTS, parseLink(search).view.settings)).toMatchObject({ neighbors: 2, candidates: 32 });
  }
});

test('a bad URL parameter is named, and the rest apply', () => {
  expect(parseLink('?scale=9&exposure=1')).toMatchObject({
    view: { settings: { exposure: 1 } },
    problems: [expect.stringContaining('scale')],
  });
});

test('textbook is the fixed baseline', () => {
  expect(PRESETS.textbook).toMatchObject({
    sampler: 'uniform',
    biasCorrection: 'off',
    spatialFeedback: true,
    candidates: 32,
    samples: 1,
    candidateVisibility: 'winner',
    historyCap: 20,
    neighbors: 5,
    radius: 30,
    spatialPasses: 1,
    depthThreshold: 0.1,
    normalThreshold: 0.906,
    finalVisibility: true,
  });
});
