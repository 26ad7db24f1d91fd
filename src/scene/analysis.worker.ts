import { type AnalysisRequest, analyze } from './analysis.ts';

self.onmessage = ({ data }: MessageEvent<AnalysisRequest>): void => {
  const analysis = analyze(data);
  const { bvh, freeSpace } = analysis;
  self.postMessage(analysis, { transfer: [bvh.nodes.buffer, bvh.triangles.buffer, freeSpace.cells.buffer] });
};
