import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { packageFolder } from '../../src/cli/paths.ts';
import { frameDiagram } from '../../tools/frame-diagram.ts';
import '../support/frames.js';
import { withProperties } from '../../tools/scenes-page.ts';
import { settingsPage } from '../../tools/settings-page.ts';

const docs = join(packageFolder(), 'docs');
const pages = [
  join(packageFolder(), 'README.md'),
  ...readdirSync(docs)
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(docs, name)),
];

test('docs/settings.md is as "npm run docs" writes it', () => {
  expect(readFileSync(join(docs, 'settings.md'), 'utf8').replaceAll('\r', '')).toBe(settingsPage());
});

test('the diagram of docs/architecture.md is that of the passes', () => {
  const page = readFileSync(join(docs, 'architecture.md'), 'utf8').replaceAll('\r', '');
  expect(page).toContain(frameDiagram());
});

test('the tables of docs/scenes.md are those of the properties', () => {
  const page = readFileSync(join(docs, 'scenes.md'), 'utf8').replaceAll('\r', '');
  expect(page).toBe(withProperties(page));
});

test('every link between the pages leads to a file', () => {
  const targets = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, path]) => join(dirname(page), path)),
  );
  expect(targets.length).toBeGreaterThan(10);
  expect(targets.filter((path) => !existsSync(path))).toEqual([]);
});
