import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseLink } from '../../src/app/link.ts';
import { settingsOfStep, TOUR } from '../../src/content/tour.ts';
import { planFrame } from '../../src/settings/plan.ts';
import { DEFAULTS } from '../../src/settings/table.ts';
import { applyChange } from '../../src/settings/validate.ts';

const page = readFileSync(new URL('../../docs/restir.md', import.meta.url), 'utf8');

test('docs/restir.md has a picture of each step and a link that opens it, in order', () => {
  const pictures = [...page.matchAll(/\]\(restir\/(.+?)\.png\)/g)].map(([, name]) => name);
  const links = [...page.matchAll(/\]\(http:\/\/127\.0\.0\.1:5173\/(\?.+?)\)/g)].map(([, search]) => parseLink(search));
  expect([...new Set(pictures)]).toEqual(TOUR.map(({ name }) => name));
  expect(links.map(({ tour }) => tour)).toEqual(TOUR);
});

test('each step draws another frame than the others, whatever came before it', () => {
  const plansAfter = (before) =>
    TOUR.map((step) => JSON.stringify(planFrame(applyChange(before, settingsOfStep(step)), new Set(), () => {})));
  expect(new Set(plansAfter(DEFAULTS)).size).toBe(TOUR.length);
  expect(plansAfter({ ...DEFAULTS, method: 'path', view: 'normal', indirect: true })).toEqual(plansAfter(DEFAULTS));
});

test('an unknown step is named, and the rest of the address applies', () => {
  const { view, problems, tour } = parseLink('?tour=magic&lights=4');
  expect([view.settings, tour]).toEqual([{ lights: 4 }, undefined]);
  expect(problems).toEqual([expect.stringMatching(/^tour must be one of one-light, ris, .*not "magic"$/)]);
});
