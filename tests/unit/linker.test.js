import { expect, test, vi } from 'vitest';
import { ShaderLinker } from '../../src/gpu/linker.ts';
import { shaderSources } from '../../src/gpu/shaders.ts';

const linkMain = (main, conditions, lib = 'const A = 1;') =>
  new ShaderLinker({ './main.wesl': main, './lib.wesl': lib }).link({ shader: 'main', conditions });

test('resources are numbered, and keep their names when two clash', () => {
  const { code, bindings } = linkMain(
    'import package::lib::fetch;\nvar<uniform> data: u32;\nvar map: texture_2d<f32>;\nfn main() { _ = fetch() + data; }',
    {},
    'var<storage> data: array<u32>;\nfn fetch() -> u32 { return data[0]; }',
  );
  expect(bindings.map(({ name, addressSpace }) => `${name} ${addressSpace}`)).toEqual([
    'data uniform',
    'map ',
    'data storage',
  ]);
  expect(code.match(/@binding\(\d\)/g)).toEqual(['@binding(0)', '@binding(1)', '@binding(2)']);
});

test('an import is kept where a loop variable shadows it for a while', () => {
  const { code } = linkMain('import package::lib::A;\nfn main() { for (var A = 0; A < 2; A++) {} _ = A; }');
  expect(code).toMatch(/const A\w* = 1/);
});

test('a line of the code is traced to its file and line', () => {
  const linked = linkMain(
    'import package::lib::fetch;\nfn main() { _ = fetch(); }',
    {},
    '\n\nfn fetch() -> u32 {\n    return 7u;\n}',
  );
  expect(linked.originOf(1 + linked.code.split('\n').findIndex((line) => line.includes('7u')))).toBe(
    'shaders/lib.wesl:4',
  );
});

test.each([
  ['@if(fats) const B = 1;\n@if(fast) const C = 1;', { fast: true }, 'tests the condition "fats", which has no value'],
  ['@if(fast) const C = 1;', { fast: true, fats: true }, 'the condition "fats", which no shader tests'],
  ['const C = 1;\nconst D = E;', {}, 'WGSL error at shaders/main.wesl:2: '],
  ['const C = 1;\nconst D = ;', {}, 'WGSL error at shaders/main.wesl:2: '],
])('%j with %j is refused', (source, conditions, message) => {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  expect(() => linkMain(source, conditions)).toThrow(message);
  vi.restoreAllMocks();
});

test('a file has at most one entry point of each stage', () => {
  const count = (source, stage) => source.split(stage).length - 1;
  const crowded = Object.entries(shaderSources).filter(([, source]) =>
    ['@compute', '@vertex', '@fragment'].some((stage) => count(source, stage) > 1),
  );
  expect(crowded.map(([path]) => path)).toEqual([]);
});
