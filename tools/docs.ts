import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageFolder } from '../src/cli/paths.ts';
import { settingsPage } from './settings-page.ts';

writeFileSync(join(packageFolder(), 'docs', 'settings.md'), settingsPage());
console.log('Wrote docs/settings.md');
