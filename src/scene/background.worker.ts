import { JOBS, type Jobs } from './background-jobs.ts';
import { transferablesOf } from './transferables.ts';

self.onmessage = ({ data: { job, args } }: MessageEvent<{ job: keyof Jobs; args: unknown[] }>): void => {
  const result = Reflect.apply(JOBS[job], undefined, args);
  self.postMessage(result, { transfer: transferablesOf(result) });
};
