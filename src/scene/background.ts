import workerSource from './background.worker.ts?bundled';
import type { Jobs } from './background-jobs.ts';
import { transferablesOf } from './transferables.ts';

/** Runs a job on a thread of its own, which takes over the typed arrays in `args`. */
export function inBackground<Job extends keyof Jobs>(
  job: Job,
  ...args: Parameters<Jobs[Job]>
): Promise<ReturnType<Jobs[Job]>> {
  const url = URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' }));
  // Deno has no other kind of worker.
  const worker = new Worker(url, { type: 'module' });
  return new Promise<ReturnType<Jobs[Job]>>((resolve, reject) => {
    worker.onmessage = (event): void => resolve(event.data);
    worker.onerror = (event): void =>
      reject(
        new Error(`preparing the scene failed: ${event.message ?? 'the page does not allow workers from blob: URLs'}`),
      );
    worker.postMessage({ job, args }, transferablesOf(args));
  }).finally(() => {
    worker.terminate();
    URL.revokeObjectURL(url);
  });
}
