import type { Say } from './say.ts';

const STEPS = 10;
const MAX_SILENCE_MS = 5000;

function describeSeconds(seconds: number): string {
  return seconds < 100 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** Returns what to call after each frame. On a terminal, bin/supervise.js keeps these lines in one place. */
export function startProgress(total: number, say: Say): () => void {
  let [done, firstAt, saidAt] = [0, 0, performance.now()];
  return () => {
    const now = performance.now();
    // The first frame compiles the shaders, and says nothing about the rest.
    if (++done === 1) firstAt = now;
    const newStep = Math.floor((STEPS * done) / total) > Math.floor((STEPS * (done - 1)) / total);
    if (!newStep && done > 1 && now - saidAt < MAX_SILENCE_MS) return;
    saidAt = now;
    const left =
      done > 1 && done < total
        ? `, ${describeSeconds((((now - firstAt) / (done - 1)) * (total - done)) / 1000)} left`
        : '';
    say(`Rendered frame ${done} of ${total} (${Math.floor((100 * done) / total)}%${left})`);
  };
}
