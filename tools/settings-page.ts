import { PRESETS } from '../src/settings/presets.ts';
import { SETTINGS } from '../src/settings/table.ts';
import { describeValues } from '../src/settings/validate.ts';

const table = (columns: string[], rows: unknown[][]): string =>
  [columns, columns.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** The text of docs/settings.md. */
export function settingsPage(): string {
  const settings = Object.entries(SETTINGS);
  const groups = [...new Set(settings.map(([, { group }]) => group))].map((group) => {
    const rows = settings
      .filter(([, definition]) => definition.group === group)
      .map(([name, definition]) => [`\`${name}\``, describeValues(definition), definition.default, definition.help]);
    return `## ${group}\n\n${table(['Setting', 'Values', 'Default', 'Effect'], rows)}`;
  });
  const presets = Object.values(PRESETS) as Record<string, unknown>[];
  const presetRows = Object.keys(presets[0]).map((name) => [`\`${name}\``, ...presets.map((preset) => preset[name])]);
  return `# Settings

Each is a control in the viewer, a URL parameter, a \`--set KEY=VALUE\` and a key for \`configure\`.
\`npm run docs\` writes this page from \`src/settings/table.ts\`.

${groups.join('\n\n')}

## Presets

A preset sets these, and a setting given with it wins. \`balanced\` is the default.

${table(['Setting', ...Object.keys(PRESETS).map((name) => `\`${name}\``)], presetRows)}
`;
}
