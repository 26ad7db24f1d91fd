import type { Settings } from './table.ts';

export interface Switch {
  change: Partial<Settings>;
  /** Whether it leaves the image's quality as it is, so that the faster choice is simply the better one. */
  sameImage: boolean;
}

/** The performance techniques, each as the change that turns it off or to another form. */
export const SWITCHES: Switch[] = [
  { change: { precision: 'f32' }, sameImage: true },
  { change: { compaction: 'workgroup' }, sameImage: true },
  { change: { compaction: 'atomic' }, sameImage: true },
  { change: { compaction: 'off' }, sameImage: true },
  { change: { stack: 'private' }, sameImage: true },
  { change: { stack: 'workgroup' }, sameImage: true },
  { change: { morton: false }, sameImage: true },
  { change: { culling: 'frustum' }, sameImage: true },
  { change: { bvh: 'wide' }, sameImage: true },
  { change: { bvh: 'binary' }, sameImage: true },
  { change: { spatialSplits: false }, sameImage: true },
  { change: { sampler: 'tree' }, sameImage: false },
  { change: { checkerboard: true, rayBudget: 1 }, sameImage: false },
];

export function describeChange(change: Partial<Settings>): string {
  return Object.entries(change)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');
}
