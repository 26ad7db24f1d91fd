import { AdditiveBlending, Box3, type Object3D, Vector3 } from 'three';
import type { Part } from '../meshes/parts.ts';
import type { PartChanges } from '../meshes/tracked-mesh.ts';
import type { Survey } from '../survey.ts';
import { type BulbSearch, Bulbs } from './bulbs.ts';
import { hugsModel, ignoresLight, isInsideOut, isSky } from './shells.ts';

export type ShadowMode = 'auto' | 'all' | 'flagged';

/** What a frame may spend on parts that have not changed, since a light may have come to one. */
const PATROL = { parts: 16, comparisons: 4000 };
/** A part that comes or goes can be an outline's model only if it has this share of the outline's size. */
const MIN_MODEL_SHARE = 1 / 4;

const HELPER_TYPES = /Helper$|^TransformControls/;

function isHelper(object: Object3D | null): boolean {
  return object !== null && (HELPER_TYPES.test(object.type) || isHelper(object.parent));
}

/** Whether it is drawn over the scene, and is no thing in it. */
function isOverlay({ body, material: { source } }: Part): boolean {
  return source.wireframe || !source.depthTest || source.blending === AdditiveBlending || isHelper(body.mesh);
}

const diagonalOf = ({ body }: Part): number => body.bounds.min.distanceTo(body.bounds.max);

/** Decides which parts block light: the `shadows` setting. */
export class ShadowPolicy {
  mode: ShadowMode | undefined;

  private readonly exempt = new Set<Part>();
  /** With the version of the material that each was judged by. */
  private readonly judged = new WeakMap<Part, number>();
  /** For each inside-out part, whether it is an outline. */
  private readonly outlines = new Map<Part, boolean>();
  private readonly bulbs = new Bulbs();
  private readonly knownLights = new WeakSet<Object3D>();
  private readonly lit = new Box3();
  private sceneSize = 0;
  private patrolled = 0;
  private allowedComparisons = 0;

  /** What reaches out of `region` does not count towards the scene's size. */
  constructor(private readonly region: Box3) {}

  blocks(part: Part): boolean {
    return !this.exempt.has(part) && !part.material.look.raster.catcher;
  }

  /** Whether it is a thing in the scene, though it may block no light. */
  showsInMirrors(part: Part): boolean {
    return !isOverlay(part) && !part.material.look.raster.catcher;
  }

  /** Call it in every frame. Returns the parts that have begun or ceased to block light. */
  review(mode: ShadowMode, parts: Part[], changes: PartChanges, survey: Survey, origin: Vector3): Part[] {
    const switched = mode !== this.mode;
    this.mode = mode;
    for (const part of changes.removed) {
      this.exempt.delete(part);
      this.outlines.delete(part);
    }
    const flipped: Part[] = [];
    const decide = (part: Part, blocks: boolean): void => {
      if (blocks !== this.exempt.has(part)) return;
      if (blocks) this.exempt.delete(part);
      else this.exempt.add(part);
      flipped.push(part);
    };
    if (mode === 'flagged') for (const part of parts) decide(part, part.body.mesh.castShadow);
    else if (mode === 'auto') this.judge(parts, changes, survey, origin, switched, decide);
    else if (switched) for (const part of parts) decide(part, true);
    return flipped;
  }

  private judge(
    parts: Part[],
    changes: PartChanges,
    survey: Survey,
    origin: Vector3,
    afresh: boolean,
    decide: (part: Part, blocks: boolean) => void,
  ): void {
    if (afresh) this.outlines.clear();
    if (afresh || changes.regrouped) this.measure(parts);
    const lights = [...survey.lights.filter(hasPlace), ...survey.lightArrays];
    const search = { lights, origin, sceneSize: this.sceneSize, arriving: true };
    const examine = (part: Part, how: BulbSearch): void => {
      this.judged.set(part, part.material.version);
      decide(
        part,
        !(isOverlay(part) || isSky(part, this.lit) || this.isOutline(part, parts) || this.bulbs.has(part, how)),
      );
    };

    const doubtful = changes.regrouped ? this.reopenOutlines(changes) : [];
    for (const part of afresh ? parts : [...doubtful, ...changes.changed]) {
      const version = this.judged.get(part);
      if (afresh || version !== part.material.version) examine(part, { ...search, arriving: afresh || !version });
    }

    const ofNewLights = { ...search, lights: lights.filter((light) => !this.knownLights.has(light)) };
    for (const light of ofNewLights.lights) this.knownLights.add(light);
    if (!afresh && ofNewLights.lights.length > 0)
      for (const part of parts) if (this.blocks(part) && this.bulbs.has(part, ofNewLights)) decide(part, false);

    const { bulbs } = this;
    this.allowedComparisons = Math.min(this.allowedComparisons, bulbs.comparisons) + PATROL.comparisons;
    for (let i = 0; i < Math.min(PATROL.parts, parts.length) && bulbs.comparisons < this.allowedComparisons; i++)
      examine(parts[this.patrolled++ % parts.length], { ...search, arriving: false });
  }

  private measure(parts: Part[]): void {
    this.lit.makeEmpty();
    for (const part of parts)
      if (!ignoresLight(part) && this.region.containsBox(part.body.bounds)) this.lit.union(part.body.bounds);
    this.sceneSize = this.lit.getSize(new Vector3()).length();
  }

  private isOutline(part: Part, parts: Part[]): boolean {
    if (!isInsideOut(part)) return false;
    if (!this.outlines.has(part)) this.outlines.set(part, hugsModel(part, parts));
    return this.outlines.get(part) as boolean;
  }

  /** The inside-out parts whose model may have come or gone. They count as not yet judged. */
  private reopenOutlines({ changed, removed }: PartChanges): Part[] {
    const others = [...removed, ...[...changed].filter((part) => !this.judged.has(part))];
    const shells = [...this.outlines.keys()].filter((shell) =>
      others.some(
        (part) =>
          part.body.bounds.intersectsBox(shell.body.bounds) && diagonalOf(part) > MIN_MODEL_SHARE * diagonalOf(shell),
      ),
    );
    for (const shell of shells) {
      this.outlines.delete(shell);
      this.judged.delete(shell);
    }
    return shells;
  }
}

function hasPlace(light: Object3D): boolean {
  return !('isAmbientLight' in light || 'isHemisphereLight' in light || 'isLightProbe' in light);
}
