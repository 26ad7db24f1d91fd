import { expect, test } from 'vitest';
import { shaderSources } from '../../src/gpu/shaders.ts';
import { recordBytes, StructLayout, shaderConstant } from '../../src/gpu/struct.ts';
import { kernelRunner, openDevice } from '../support/gpu.js';

const { run, buffer } = kernelRunner(await openDevice());

shaderSources['./sample/parts.wesl'] = `
  const PAIRS = 2u;
  struct Pair { count: u32, place: vec2<f32> }
  @if(wide) alias Packed = array<u32, 3>;
  @else alias Packed = vec3u;`;
shaderSources['./sample/record.wesl'] = `
  import package::sample::parts::{PAIRS, Packed, Pair};
  const MASK = 0xffu;
  const SCALE = -1.5f * (PAIRS + 1);
  struct Record {
    first: f32, /* not_a_member: vec4f, */
    packed: Packed,
    @if(wide && !narrow) extra: vec4f,
    @elif(narrow) extra: f32,
    @else extra: vec2f,
    turn: mat3x3f,
    pairs: array<Pair, PAIRS>,
    corners: array<vec3f, 2>,
    counter: atomic<u32>,
    last: i32,
  }`;

test.each([
  { wide: true, narrow: false },
  { wide: true, narrow: true },
  { wide: false, narrow: false },
])('the GPU finds what the host packs, with %j', async (conditions) => {
  const layout = new StructLayout('sample/record', 'Record', conditions);
  const record = (n) => ({
    first: n,
    packed: [0, 0, n + 1],
    extra: [0],
    turn: [0, 0, 0, 0, 0, 0, 0, n + 2, 0],
    pairs: [0, n + 3].map((y) => ({ count: 0, place: [0, y] })),
    corners: [0, 0, 0, n + 4, 0, 0],
    counter: n + 5,
    last: -n - 6,
  });
  const reads = [
    'R.first',
    'R.packed[2]',
    'R.turn[2].y',
    'R.pairs[1].place.y',
    'R.corners[1].x',
    'atomicLoad(&R.counter)',
    '-R.last',
  ];
  const { floats } = await run({
    header: 'import package::sample::record::Record; var<storage, read_write> records: array<Record>;',
    body: reads.map((read, at) => `put(${at}u, f32(${read.replace('R', 'records[1]')}));`).join('\n'),
    threads: 1,
    outputWords: reads.length,
    conditions,
    bindings: { records: buffer(layout.pack(record(100), record(10))) },
  });
  expect([...floats]).toEqual([10, 11, 12, 13, 14, 15, 16]);
});

test('the size of an alias includes its padding in an array', () => {
  expect([true, false].map((wide) => recordBytes('sample/record', 'Packed', { wide }))).toEqual([12, 16]);
});

test('constants are read, through imports and simple arithmetic', () => {
  expect(['MASK', 'PAIRS', 'SCALE'].map((name) => shaderConstant('sample/record', name))).toEqual([255, 2, -4.5]);
  shaderSources['./sample/bad.wesl'] = 'const HALF = 3u / 2u;';
  expect(() => shaderConstant('sample/bad', 'HALF')).toThrow('cannot work out 3u / 2u');
  expect(() => shaderConstant('sample/bad', 'OTHER')).toThrow('there is no constant OTHER');
});

test.each([
  ['@align(16) a: f32', 'does not understand @align(16)'],
  ['@size(8) a: f32', 'does not understand @size(8)'],
  ['a: f16', 'does not understand the type f16'],
  ['a: vec2<bool>', 'does not understand the type bool'],
  ['a: array<u32>', 'does not understand the type array<u32>'],
  ['a: Missing', 'does not understand the type Missing'],
  ['@if(half) a: f32, b: f32', 'no value was given for the condition half'],
])('a struct with "%s" is refused', (members, message) => {
  shaderSources['./sample/bad.wesl'] = `struct Bad { ${members} }`;
  expect(() => new StructLayout('sample/bad', 'Bad')).toThrow(message);
});
