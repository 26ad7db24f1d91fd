import { type Bvh, buildBvh, type TriangleSoup } from './bvh/build.ts';
import { type FreeSpace, findFreeSpace } from './lights/free-space.ts';

export interface AnalysisRequest extends TriangleSoup {
  twoSided: Uint8Array<ArrayBuffer>;
}

export interface Analysis {
  bvh: Bvh;
  freeSpace: FreeSpace;
}

/** The slow part of taking in a scene. */
export function analyze(request: AnalysisRequest): Analysis {
  return { bvh: buildBvh(request), freeSpace: findFreeSpace(request.corners, request.twoSided) };
}
