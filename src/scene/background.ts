import type { Analysis, AnalysisRequest } from './analysis.ts';
import workerSource from './analysis.worker.ts?bundled';

/** Runs `analyze` on a thread of its own, which takes over the request's arrays. */
export function analyzeInBackground(request: AnalysisRequest): Promise<Analysis> {
  const url = URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' }));
  const worker = new Worker(url);
  return new Promise<Analysis>((resolve, reject) => {
    worker.onmessage = (event): void => resolve(event.data);
    worker.onerror = (event): void =>
      reject(new Error(`building the BVH failed: ${event.message ?? 'the worker did not start'}`));
    worker.postMessage(request, [request.corners.buffer, request.cutouts.buffer, request.twoSided.buffer]);
  }).finally(() => {
    worker.terminate();
    URL.revokeObjectURL(url);
  });
}
