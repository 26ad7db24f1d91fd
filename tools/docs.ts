import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadDawn } from '../src/cli/optional.ts';
import { packageFolder } from '../src/cli/paths.ts';
import { withFrameDiagram } from './frame-diagram.ts';
import { withProperties } from './scenes-page.ts';
import { settingsPage } from './settings-page.ts';

// Declaring a frame takes WebGPU's constants, and no adapter.
Object.assign(globalThis, (await loadDawn()).globals);
const [settings, architecture, scenes] = ['settings.md', 'architecture.md', 'scenes.md'].map((name) =>
  join(packageFolder(), 'docs', name),
);
writeFileSync(settings, settingsPage());
writeFileSync(architecture, withFrameDiagram(readFileSync(architecture, 'utf8')));
writeFileSync(scenes, withProperties(readFileSync(scenes, 'utf8')));
console.log('Wrote docs/settings.md, the diagram of docs/architecture.md and the tables of docs/scenes.md');
