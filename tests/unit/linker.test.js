import fc from 'fast-check';
import { expect, test } from 'vitest';
import { link } from 'wesl';
import { ShaderLinker, shaderSources } from '../../src/gpu/shaders.ts';
import { minifyShader } from '../../tools/vite/shaders.ts';

const roots = Object.keys(shaderSources).filter((path) => /@compute|@vertex/.test(shaderSources[path]));
const minified = Object.fromEntries(
  Object.entries(shaderSources).map(([path, source]) => [path, minifyShader(source)]),
);
const ONE_OF = [
  ['compactBySubgroup', 'compactByWorkgroup', 'compactByAtomic', 'compactNever'],
  ['tileSampler', 'treeSampler', 'uniformSampler'],
];
const names = [
  ...Object.values(shaderSources)
    .join()
    .matchAll(/@(?:el)?if\((.*?)\)/g),
].flatMap(([, text]) => text.match(/\w+/g));
const switches = [...new Set(names)].filter((name) => !ONE_OF.flat().includes(name));
const anyConditions = fc
  .tuple(fc.subarray(switches, { minLength: 5 }), ...ONE_OF.map((options) => fc.constantFrom(...options)))
  .map((chosen) => Object.fromEntries(chosen.flat().map((name) => [name, true])));

/** The two linkers differ in order, in the numbers after clashing names, and in punctuation that means nothing. */
function wordsOf(code) {
  const plain = code.replace(/\/\/.*|enable \w+;|@group\(0\) @binding\(\d+\)/g, '');
  // The package also keeps a struct that only a ruled-out member names.
  const isUnused = (name) => plain.match(new RegExp(`\\b${name}\\b`, 'g')).length === 1;
  return plain
    .replace(/struct (\w+) \{.*?\}/gs, (struct, name) => (isUnused(name) ? '' : struct))
    .match(/\w+|[^\s,;{}]/g)
    .map((word) => word.replace(/(?<=^[a-z_]+[a-z])\d$/i, ''))
    .sort();
}

test.each(roots)('%s links as the wesl package links it', async (path) => {
  const property = fc.asyncProperty(anyConditions, async (chosen) => {
    const isPlacing = path.includes('place_lights');
    const conditions = {
      ...chosen,
      placing: isPlacing,
      reservoirView: true,
      ...((path.includes('triangles') || chosen.blending) && { mixedLights: true }),
    };
    const constants = { BVH_DEPTH: 16 };
    const theirs = await link({ weslSrc: shaderSources, rootModuleName: path, conditions, constants });
    const ours = new ShaderLinker(shaderSources).link({ shader: path.slice(2, -5), conditions, constants });
    expect(wordsOf(ours.code)).toEqual(wordsOf(theirs.dest));
  });
  await fc.assert(property, { numRuns: 3, endOnFailure: true });
});

const linkMain = (main, lib = 'const A = 1;') =>
  new ShaderLinker({ './main.wesl': main, './lib.wesl': lib }).link({ shader: 'main' });

test('names that clash stay apart, and a local variable brings nothing in', () => {
  const { code, origins } = linkMain(
    'import package::lib::{get, unused};\nconst A = 2;\nfn main() { let unused = get() + A; }',
    'const A = 1;\nconst unused = 3;\nfn get() -> i32 { return A; }',
  );
  expect(code.split('\n')).toEqual([
    'const A = 2;',
    'fn main() { let unused = get() + A; }',
    'fn get() -> i32 { return A0; }',
    'const A0 = 1;',
  ]);
  expect(origins).toEqual(
    ['main.wesl:2', 'main.wesl:3', 'lib.wesl:3', 'lib.wesl:1'].map((place) => `shaders/${place}`),
  );
});

test.each([
  ['\nimport package::lib::B;\nconst C = B;', 'shaders/main.wesl:2: lib declares no "B"'],
  ['const C = 1;\nfn main() {\nif true {\n}', 'shaders/main.wesl:2: this "{" is never closed'],
  ['const C = 1;\n}', 'shaders/main.wesl:2: "}" starts no declaration'],
  ['const C = 1;\nconst C = 2;', 'shaders/main.wesl:2: "C" is declared twice'],
  ['@if((a)) const C = 1;', 'shaders/main.wesl:1: a condition may hold only'],
])('%j is refused with its file and line', (source, message) => expect(() => linkMain(source)).toThrow(message));

test.each(roots)('%s binds the same, and uses the same of its modules, when it is minified', (path) => {
  const property = fc.property(anyConditions, (chosen) => {
    const variant = {
      shader: path.slice(2, -5),
      conditions: { ...chosen, placing: true },
      constants: { BVH_DEPTH: 16 },
    };
    const [plain, small] = [shaderSources, minified].map((sources) => new ShaderLinker(sources).link(variant));
    const names = ({ bindings }) => bindings.map(({ name }) => name);
    expect([small.origins, names(small)]).toEqual([plain.origins, names(plain)]);
  });
  fc.assert(property, { numRuns: 2 });
});
