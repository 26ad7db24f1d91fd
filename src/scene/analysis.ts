import { type Bvh, type BvhOptions, buildBvh, type TriangleSoup } from './bvh/build.ts';
import { type FreeSpace, findFreeSpace } from './lights/free-space.ts';

export interface AnalysisRequest extends TriangleSoup {
  twoSided: Uint8Array<ArrayBuffer>;
  options: BvhOptions;
  /** The most that the triangles' buffer may take. */
  maxBytes: number;
}

export interface Analysis {
  bvh: Bvh;
  freeSpace: FreeSpace;
}

/** The slow part of taking in a scene. */
export function analyze(request: AnalysisRequest): Analysis {
  return {
    bvh: buildBvh(request, request.options, request.maxBytes),
    freeSpace: findFreeSpace(request.corners, request.twoSided),
  };
}
