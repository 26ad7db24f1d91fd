import { expect, test } from 'vitest';
import { kernelRunner, openDevice } from '../support/gpu.js';

const { run } = kernelRunner(await openDevice());

test("a lane's rank counts the lanes below it in all four words of a ballot", async () => {
  const { words } = await run({
    header: 'import package::lib::gpu::compaction::{count_bits, lower_lanes};',
    body: 'output[index] = count_bits(vec4u(0x55555555u) & lower_lanes(index));',
    threads: 128,
    outputWords: 128,
  });
  expect([...words]).toEqual(Array.from({ length: 128 }, (_, lane) => Math.ceil(lane / 2)));
});

test('a list too long for one row of workgroups is covered once', async () => {
  const threads = 64 * 65_535 + 77;
  const { words } = await run({ body: 'output[index] += index + 1u;', threads, outputWords: threads });
  expect(words.every((word, index) => word === index + 1)).toBe(true);
});
