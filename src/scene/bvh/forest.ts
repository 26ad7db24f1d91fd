import { type Bvh, type BvhOptions, buildBvh, type TriangleSoup } from './build.ts';

/** A tree for each soup. Together their triangles take at most `maxBytes`. */
export function buildForest(soups: TriangleSoup[], options: BvhOptions, maxBytes: number): Bvh[] {
  const triangles = soups.reduce((sum, { tags }) => sum + tags.length, 0) || 1;
  return soups.map((soup) => buildBvh(soup, options, (maxBytes * soup.tags.length) / triangles));
}
