import { StructLayout } from '../../gpu/struct.ts';
import type { BvhFormat, BvhOptions, RecordLayout } from './types.ts';

function record(shader: string, name: string, conditions?: Record<string, boolean>): RecordLayout {
  const { words, offsets } = new StructLayout(`lib/bvh/${shader}`, name, conditions);
  return { words, offsets };
}

const TRIANGLE = record('triangles', 'Triangle');
const NODES = {
  compressed: record('wide', 'BvhNode', { plainBoxes: false }),
  wide: record('wide', 'BvhNode', { plainBoxes: true }),
  binary: record('binary', 'BinaryNode'),
};

export const TRIANGLE_BYTES = 4 * TRIANGLE.words;

export function formatOf(options: BvhOptions): BvhFormat {
  return { ...options, node: NODES[options.layout], triangle: TRIANGLE };
}
