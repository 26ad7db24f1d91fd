import type { Family } from '../src/scene/properties/family.ts';
import { MATERIALS, TEXTURES } from '../src/scene/properties/materials.ts';
import { CAMERAS, GEOMETRIES, LIGHTS, OBJECTS, SCENES } from '../src/scene/properties/objects.ts';

const START = '<!-- "npm run docs" writes the rest of this page from src/scene/properties/. -->';

const code = (names: string): string =>
  names
    .split(' ')
    .map((name) => `\`${name}\``)
    .join(', ');

function section({ title, honoured, gaps, inert }: Family<never>): string {
  const rows = [
    ...Object.entries(honoured).map(([names, remark]) => [code(names), 'Honoured', remark]),
    ...Object.entries(gaps).map(([name, { says, covers }]) => [
      code(covers ? `${name} ${covers}` : name),
      'Warning',
      `\`${name}\` ${says}`,
    ]),
    ...Object.entries(inert).map(([names, reason]) => [code(names), 'No effect', reason]),
  ];
  return [
    `### ${title}`,
    '',
    '| Properties | Status | Notes |',
    '|---|---|---|',
    ...rows.map((row) => `| ${row.join(' | ')} |`),
  ].join('\n');
}

/** docs/scenes.md, with its tables of properties written afresh. */
export function withProperties(page: string): string {
  if (!page.includes(START)) throw new Error(`docs/scenes.md must hold the line ${START}`);
  const sections = [OBJECTS, GEOMETRIES, MATERIALS, TEXTURES, LIGHTS, SCENES, CAMERAS].map(section);
  return `${[page.slice(0, page.indexOf(START)) + START, ...sections].join('\n\n')}\n`;
}
