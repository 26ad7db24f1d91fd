// Finds out, on the CPU, whether meshes keep all light from what is in view, and which mesh does most of that.

import { BackSide, type Camera, type DirectionalLight, DoubleSide, type Mesh, Ray, Vector3 } from 'three';
import { CameraPose } from '../camera.ts';
import type { Part } from '../meshes/parts.ts';
import { castAtPart, type Hit } from '../meshes/raycast.ts';
import { labelOf, type Survey, type Warn } from '../survey.ts';
import { ignoresLight } from './shells.ts';

/** Points of the view each way. */
const GRID = 8;
const NEAREST_LIGHTS = 16;
const MAX_ARRAY_LIGHTS = 1024;
const SKY_RAYS = 6;
/** Boxes and triangles that a frame may test. The first has more, since it may be the only one. */
const BUDGET = { first: 4_000_000, later: 50_000 };
const FRAMES_BETWEEN_CHECKS = 120;

export interface LitScene {
  parts: Part[];
  blockers: Part[];
  survey: Survey;
  origin: Vector3;
  /** From anywhere in the scene, a ray of this length has left it. */
  span: number;
  hasEnvironment: boolean;
  followsFlags: boolean;
}

/** A search yields the work that it has done, so that it can be spread over frames. */
type Search<Result> = Generator<number, Result>;

interface Found extends Hit {
  part: Part;
}

/** What may have holes is passed over: it would take the textures to tell. */
const isSolid = ({ material: { look } }: Part): boolean => !look.seeThrough && !look.clipped && !look.raster.wireframe;

/** With `seen`, the nearest face that shows. Otherwise any. */
function* cast(parts: Part[], from: Vector3, to: Vector3, seen: boolean): Search<Found | undefined> {
  const ray = new Ray(from, to.clone().sub(from).normalize());
  let nearest: Found | undefined;
  yield 4 * parts.length;
  for (const part of parts.filter((each) => ray.intersectsBox(each.body.bounds) && isSolid(each))) {
    const { side } = part.material.source;
    const front = seen && side !== DoubleSide ? side !== BackSide : undefined;
    for (const transform of part.body.transforms) {
      const { hit, work } = castAtPart({ part, transform }, from, to, front);
      if (hit && hit.share < (nearest?.share ?? 1)) nearest = { ...hit, part };
      if (nearest && !seen) return nearest;
      yield work;
    }
  }
  return nearest;
}

/** Where the lights are, and the directions towards the distant ones. Nothing if any has no shadow. */
function placeLights({
  survey,
  origin,
  followsFlags,
  hasEnvironment,
}: LitScene): Record<'near' | 'distant', Vector3[]> | undefined {
  const lights = [
    ...survey.lights.filter(
      (light) => !('isAmbientLight' in light || 'isHemisphereLight' in light || 'isLightProbe' in light),
    ),
    ...survey.lightArrays,
  ].filter(({ intensity }) => intensity > 0);
  if (followsFlags && (hasEnvironment || lights.some(({ castShadow }) => !castShadow))) return undefined;
  const [near, distant]: Vector3[][] = [[], []];
  for (const light of lights) {
    const position = new Vector3().setFromMatrixPosition(light.matrixWorld);
    if ('isDirectionalLight' in light) {
      distant.push(
        position.sub(new Vector3().setFromMatrixPosition((light as DirectionalLight).target.matrixWorld)).normalize(),
      );
    } else if ('isPointLights' in light) {
      if (light.count > MAX_ARRAY_LIGHTS) return undefined;
      for (let i = 0; i < light.count; i++)
        near.push(
          new Vector3()
            .fromArray(light.positions, 3 * i)
            .applyMatrix4(light.matrixWorld)
            .sub(origin),
        );
    } else near.push(position.sub(origin));
  }
  return { near, distant };
}

/** The mesh that stops the most rays, if all are stopped. */
function* findBlocker(scene: LitScene, camera: CameraPose): Search<Mesh | undefined> {
  const lights = placeLights(scene);
  if (!lights || (lights.near.length + lights.distant.length === 0 && !scene.hasEnvironment)) return undefined;
  const stopped = new Map<Mesh, number>();
  for (let sample = 0; sample < GRID * GRID; sample++) {
    // From the middle outward in a scattered order, since one lit point ends the search.
    const cell = (36 + 27 * sample) % (GRID * GRID);
    const [x, y] = [cell % GRID, Math.floor(cell / GRID)].map((index) => (2 * index + 1) / GRID - 1);
    const [from, to] = camera.sightLine(scene.origin, x, y, scene.span);
    const seen = yield* cast(scene.parts, from, to, true);
    if (!seen || ignoresLight(seen.part)) continue;
    if (scene.followsFlags && !seen.part.body.mesh.receiveShadow) return undefined;

    const point = from.clone().lerp(to, seen.share);
    point.addScaledVector(seen.normal, 1e-4 * point.distanceTo(from));
    const sky = Array.from({ length: scene.hasEnvironment ? SKY_RAYS : 0 }, (_, i) => {
      const turn = sample * SKY_RAYS + i;
      return new Vector3()
        .setFromSphericalCoords(1, Math.acos(1 - 2 * ((turn * 0.754878) % 1)), 2 * Math.PI * turn * 0.56984)
        .add(seen.normal)
        .normalize();
    });
    const nearest = lights.near
      .sort((a, b) => a.distanceToSquared(point) - b.distanceToSquared(point))
      .slice(0, NEAREST_LIGHTS);
    for (const end of [
      ...[...lights.distant, ...sky].map((way) => point.clone().addScaledVector(way, scene.span)),
      ...nearest,
    ]) {
      if (!(end.dot(seen.normal) > point.dot(seen.normal))) continue;
      const blocked = yield* cast(scene.blockers, point, point.clone().lerp(end, 0.9999), false);
      if (!blocked) return undefined;
      const { mesh } = blocked.part.body;
      stopped.set(mesh, (stopped.get(mesh) ?? 0) + 1);
    }
  }
  return [...stopped].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** Looks once after meshes or lights have come or gone. */
export class BlackoutCheck {
  private search: Search<Mesh | undefined> | undefined;
  private due = true;
  private framesToWait = 0;
  private budget = BUDGET.first;

  constructor(private readonly warn: Warn) {}

  /** Call it in every frame. */
  advance(changed: boolean, camera: Camera, describe: () => LitScene): void {
    this.due ||= changed;
    if (--this.framesToWait < 0 && this.due && !this.search) {
      this.search = findBlocker(describe(), new CameraPose(camera));
      [this.due, this.framesToWait] = [false, FRAMES_BETWEEN_CHECKS];
    }
    for (let work = 0; this.search && work < this.budget; ) {
      const step = this.search.next();
      if (step.done) this.finish(step.value);
      else work += step.value;
    }
    this.budget = BUDGET.later;
  }

  private finish(blocker: Mesh | undefined): void {
    this.search = undefined;
    if (!blocker) return;
    this.warn(
      `no light seems to reach what is in view, and ${labelOf(blocker)} blocks most of it: move the light or that mesh, or set shadows=flagged, under which only meshes with castShadow block light`,
    );
  }
}
