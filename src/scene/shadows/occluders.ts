import { Box3, type InstancedMesh, Matrix4, type Mesh, StaticDrawUsage, Vector3 } from 'three';
import { Arena, type Block } from '../../gpu/arena.ts';
import type { Gpu } from '../../gpu/gpu.ts';
import type { Bindings } from '../../gpu/program.ts';
import { Resources } from '../../gpu/resources.ts';
import { inBackground } from '../background.ts';
import { type Bvh, type BvhOptions, buildBvh, nodeBytes } from '../bvh/build.ts';
import { TRIANGLE_BYTES } from '../bvh/triangles.ts';
import { Cache } from '../change.ts';
import { countTriangles, type Part } from '../meshes/parts.ts';
import { flattenParts } from '../meshes/soup.ts';
import { HAS_LEFT, Masks } from './cutouts.ts';
import { InstanceTree, type Placement } from './instance-tree.ts';
import { displacement, isCarried, type Member, MergedTree } from './merged-tree.ts';
import { OwnTree, soupOf, type TreeArenas, treeKey } from './own-tree.ts';

/** Copies of one geometry are merged, which traces faster, only while the scene stays below this. */
const MAX_COPIED_TRIANGLES = 3_000_000;
/** The same for the instances of instanced meshes. */
const MAX_MERGED_INSTANCE_TRIANGLES = 300_000;
/** Up to this size, a tree is built within the frame. It takes about as long as compiling one shader. */
const QUICK_TRIANGLES = 2000;
/** The stack's size is compiled in, so it grows in steps. */
const DEPTH_STEP = 4;
const IDENTITY = new Matrix4();

/** What specialises the traversal. */
export interface Traversal extends BvhOptions {
  depth: number;
  hasCutouts: boolean;
  /** False while the merged tree is all there is, just as it was built. */
  instanced: boolean;
}

function chooseMerged(parts: Part[], movers: WeakSet<Mesh>, maxBytes: number): Set<Part> {
  const still = parts.filter(({ body, shape }) => !shape.deformable && !movers.has(body.mesh));
  const instanced = still.filter((part) => isInstanced(part) && canMergeInstances(part));
  const singles = still.filter((part) => !isInstanced(part));
  const wanted = countTriangles(instanced) <= MAX_MERGED_INSTANCE_TRIANGLES ? [...singles, ...instanced] : singles;
  if (countTriangles(wanted) <= Math.min(MAX_COPIED_TRIANGLES, (0.9 * maxBytes) / TRIANGLE_BYTES))
    return new Set(wanted);
  const uses = new Map<string, number>();
  for (const part of singles) uses.set(treeKey(part), (uses.get(treeKey(part)) ?? 0) + 1);
  return new Set(singles.filter((part) => uses.get(treeKey(part)) === 1));
}

const isInstanced = ({ body }: Part): boolean => 'isInstancedMesh' in body.mesh;

/** Blended instances need a throw of the dice each, and a member's moves are known by its first instance. */
function canMergeInstances({ body, material }: Part): boolean {
  const { usage } = (body.mesh as InstancedMesh).instanceMatrix;
  return usage === StaticDrawUsage && !material.look.blended && body.transforms[0].determinant() !== 0;
}

/**
 * What shadow rays are traced against. The meshes that stand still share one merged tree; those that deform,
 * move, came later or have very many instances have their own, under an instance tree.
 */
export class Occluders {
  readonly resources: Resources;
  traversal: Traversal;
  /** Whether so much has left the merged tree that building it again would pay. */
  stale = false;

  private readonly arenas: TreeArenas;
  private readonly masks: Masks;
  private readonly ownTrees = new Cache<string, OwnTree>();
  private readonly instanceTree: InstanceTree;
  private readonly owners: Block;
  private readonly mergedDepth: number;

  /** `movers` gathers the meshes that have moved, so that the next build leaves them out of the merged tree. */
  static async build(gpu: Gpu, parts: Part[], options: BvhOptions, movers: WeakSet<Mesh>): Promise<Occluders> {
    const maxBytes = gpu.device.limits.maxStorageBufferBindingSize;
    const chosen = chooseMerged(parts, movers, maxBytes);
    const [inMerged, others] = [[...chosen], parts.filter((part) => !chosen.has(part) || isInstanced(part))];
    const merged = new MergedTree(inMerged);
    const { tags, records } = merged.describe(inMerged);
    // Instances are likely to move, so they get their own tree in any case.
    const own = [...new Map(others.map((part) => [treeKey(part), part]))];
    const versions = own.map(([, { shape }]) => shape.versions.positions);
    const soups = [{ corners: flattenParts(inMerged).corners, tags }, ...own.map(([, part]) => soupOf(part))];
    const trees = await inBackground('buildForest', soups, options, maxBytes);

    const occluders = new Occluders(gpu, options, movers, merged, trees, records);
    for (const [index, [key, part]] of own.entries()) {
      // The scene goes on changing during the build.
      if (key === treeKey(part))
        occluders.ownTrees.obtain(key, () => new OwnTree(occluders.arenas, part, trees[1 + index], versions[index]));
    }
    return occluders;
  }

  private constructor(
    gpu: Gpu,
    private readonly options: BvhOptions,
    private readonly movers: WeakSet<Mesh>,
    private readonly merged: MergedTree,
    trees: Bvh[],
    records: Uint32Array<ArrayBuffer>[],
  ) {
    this.resources = new Resources(gpu.device);
    const arena = (label: string, elementBytes: number, contents: Uint32Array[]): Arena =>
      new Arena(
        this.resources,
        label,
        elementBytes,
        contents.reduce((sum, { byteLength }) => sum + byteLength, 0) / elementBytes,
      );
    this.arenas = {
      nodes: arena(
        'BVH nodes',
        nodeBytes(options),
        trees.map(({ nodes }) => nodes),
      ),
      triangles: arena(
        'BVH triangles',
        TRIANGLE_BYTES,
        trees.map(({ triangles }) => triangles),
      ),
      cutouts: arena('cut-outs', 4, records),
    };
    this.arenas.nodes.add(trees[0].nodes);
    this.arenas.triangles.add(trees[0].triangles);
    this.owners = this.arenas.cutouts.allocate(merged.ownerWords);
    for (const words of records) this.arenas.cutouts.add(words);
    this.masks = new Masks(gpu, this.arenas.cutouts);
    this.instanceTree = new InstanceTree(this.resources);
    this.mergedDepth = trees[0].depth;
    this.traversal = { ...options, depth: this.mergedDepth, hasCutouts: false, instanced: false };
  }

  get bindings(): Bindings {
    const { nodes, triangles, cutouts } = this.arenas;
    return {
      bvh_nodes: nodes.buffer,
      bvh_triangles: triangles.buffer,
      cutout_data: cutouts.buffer,
      instance_tree: this.instanceTree.texture,
    };
  }

  /** Call it whenever any part has changed. */
  update(parts: Part[]): void {
    const { merged } = this;
    const taken = new Set<Member>();
    const found = parts.map((part) => ({
      part,
      member: merged.memberFor(part, taken),
      mask: this.masks.offsetOf(part.material),
    }));
    merged.follow(found.flatMap(({ part, member }) => (member ? [{ part, member }] : [])));

    const owners = new Uint32Array(merged.ownerWords).fill(HAS_LEFT, 1);
    const placements: Placement[] = [];
    const own: OwnTree[] = [];
    let [stayed, moved, borrowing, unrecorded] = [0, 0, false, false];
    for (const { part, member, mask } of found) {
      if (member && isCarried(part, member, merged.transform)) {
        owners[member.owner] = mask;
        stayed += member.triangles;
        unrecorded ||= mask > 0 && !member.hasRecords;
        continue;
      }
      const deserted = member?.triangles ?? merged.trianglesOf(part.body.mesh);
      if (deserted > 0) this.movers.add(part.body.mesh);
      moved += deserted;
      const borrowed = member && !isInstanced(part) && this.borrow(part, member);
      if (member && borrowed) {
        owners[member.owner] = HAS_LEFT + mask;
        placements.push(borrowed);
        borrowing = true;
      } else {
        const tree = this.ownTreeOf(part);
        own.push(tree);
        placements.push({
          tree: [...tree.location, mask],
          bounds: part.shape.bounds,
          transforms: part.body.transforms,
        });
      }
    }
    this.arenas.cutouts.write(this.owners, owners);

    const instanced =
      placements.length > 0 || stayed < merged.triangles || unrecorded || !merged.transform.equals(IDENTITY);
    if (instanced) {
      // With nothing left in it, the merged tree shrinks to a speck that rays do not meet.
      const bounds = stayed > 0 ? merged.bounds : new Box3(new Vector3(), new Vector3());
      this.instanceTree.update([
        { tree: [0, 0, 0, 0], bounds, transforms: [stayed > 0 ? merged.transform : IDENTITY] },
        ...placements,
      ]);
    }
    const depth = own.reduce(
      (deepest, tree) => Math.max(deepest, DEPTH_STEP * Math.ceil(tree.depth / DEPTH_STEP)),
      this.mergedDepth,
    );
    this.traversal = { ...this.options, depth, instanced, hasCutouts: found.some(({ mask }) => mask > 0) };
    this.stale = borrowing || moved > Math.max(stayed / 4, 5 * QUICK_TRIANGLES);
    this.masks.nextFrame();
    this.ownTrees.nextFrame();
  }

  /** A large mesh that starts to move goes on using its triangles in the merged tree, until the next build. */
  private borrow(part: Part, member: Member): Placement | undefined {
    const transform = member.triangles > QUICK_TRIANGLES ? displacement(part, member) : undefined;
    return transform && { tree: [0, 0, 0, member.owner], bounds: member.bounds, transforms: [transform] };
  }

  private ownTreeOf(part: Part): OwnTree {
    const build = (): OwnTree =>
      new OwnTree(this.arenas, part, buildBvh(soupOf(part), this.options), part.shape.versions.positions);
    const tree = this.ownTrees.obtain(treeKey(part), build);
    tree.followDeformation(part, this.options);
    return tree;
  }
}
