import { expect, test } from 'vitest';
import { animate, FramePacer } from '../../src/app/pacer.ts';
import { simulate } from '../support/simulated-gpu.js';

async function draw(costMs, options, queue) {
  const gpu = simulate(options);
  const pacer = new FramePacer(() => queue ?? gpu.queue);
  const times = [];
  await gpu.run(
    () =>
      new Promise((resolve) =>
        animate(pacer, (now) => {
          pacer.track(gpu.measure(costMs));
          if (times.push(now) > 200) resolve();
        }),
      ),
  );
  return { fps: 200_000 / (times[200] - times[0]), mostInFlight: gpu.mostInFlight };
}

test.each([60, 120])('at %i Hz, frames come as fast as the display or the GPU allows, in Firefox too', async (hz) => {
  for (const firefox of [false, true]) {
    for (const load of [0.1, 0.5, 0.9, 1.5, 3, 30]) {
      const { fps, mostInFlight } = await draw((load * 1000) / hz, { hz, firefox });
      expect(fps / (hz / Math.max(1, load))).toBeGreaterThan(load < 1 ? 0.99 : 0.9);
      expect(mostInFlight).toBeLessThanOrEqual(2);
    }
  }
});

test('without the empty submits, the simulated Firefox stalls', async () => {
  expect((await draw(20, { firefox: true }, { submit() {} })).fps).toBeLessThan(25);
});

test('a frame that fails makes room for the next', async () => {
  const pacer = new FramePacer(() => ({ submit() {} }));
  const frame = pacer.track(Promise.reject(new Error('lost')));
  await pacer.room(1);
  await expect(frame).rejects.toThrow('lost');
});
