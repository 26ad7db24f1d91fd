import { type Light, type Material, type Mesh, type Object3D, REVISION, type Scene } from 'three';
import type { SceneHost } from '../scene/host.ts';
import { listNames, type Survey, type Warn } from '../scene/survey.ts';
import {
  describeShortcomings,
  type HostMaterial,
  hasPlainDepth,
  needsThreesLights,
  type Role,
  roleOf,
} from './roles.ts';

/** The lights that three adds by a surface's albedo and normal alone. From r188 they have a reflection too. */
const DIFFUSE_ONLY = Number.parseInt(REVISION, 10) < 188 ? ['isAmbientLight', 'isHemisphereLight', 'isLightProbe'] : [];

/** The others have no place and cast no shadow, and three adds them at no cost to speak of. */
export const isSampled = (light: Light): boolean =>
  'isPointLight' in light || 'isSpotLight' in light || 'isDirectionalLight' in light || 'isRectAreaLight' in light;

/** Divides a scene between Manylight and three, anew in each frame. */
export class SceneSplit implements SceneHost {
  version = 0;
  /** The kinds of surface that the scene has. */
  readonly surfaces = new Set<Role['surface']>();
  /** Whether any material needs lights of three's own. */
  needsThreesLights = false;
  /** False if a surface's depth is special, or one of three's lights needs more of a surface than the stand-in has. */
  allowsStandIn = true;
  /** Whether the settings let light bounce. */
  bounces = false;

  private readonly roles = new WeakMap<Material, Role & { frame: number }>();
  private frame = 0;

  constructor(
    private readonly scene: Scene,
    readonly surroundings: Object3D,
    private readonly warn: Warn,
  ) {}

  select(survey: Survey): Survey {
    this.frame++;
    this.surfaces.clear();
    this.needsThreesLights = false;
    this.allowsStandIn = survey.lights.every((light) => isSampled(light) || DIFFUSE_ONLY.some((flag) => flag in light));
    if (this.bounces) this.warnOfDoubledLight(survey.lights);
    const meshes = survey.meshes.filter((mesh) => this.blocksLight(mesh));
    return { ...survey, meshes, lights: survey.lights.filter(isSampled), skipped: [] };
  }

  rasterizes(material: Material): boolean {
    return this.surfaceOf(material) === 'plain';
  }

  isReplaceable(material: Material): boolean {
    return this.roles.get(material)?.replaceable ?? false;
  }

  /** Lines, points and sprites are never asked about in `select`, and so count as unlit. */
  surfaceOf(material: Material): Role['surface'] {
    return this.roles.get(material)?.surface ?? 'unlit';
  }

  /** Each of these stands for the light of the surroundings, which Manylight now traces too. */
  private warnOfDoubledLight(lights: Light[]): void {
    if ((this.scene as { environmentNode?: unknown }).environmentNode)
      this.warn('three adds scene.environmentNode on top of bounce light and reflections: use scene.environment');
    if (lights.some((light) => 'isLightProbe' in light))
      this.warn('three adds the light of a LightProbe on top of bounce light, so it may count twice');
  }

  private blocksLight(mesh: Mesh): boolean {
    const { material } = mesh;
    if (!Array.isArray(material)) return this.judge(material as HostMaterial, mesh);
    return material.filter((each) => this.judge(each as HostMaterial, mesh)).length > 0;
  }

  /** Returns whether the material blocks light. */
  private judge(material: HostMaterial | undefined, mesh: Mesh): boolean {
    if (!material?.visible) return false;
    const before = this.roles.get(material);
    if (before?.frame === this.frame) return before.blocksLight;
    const role = roleOf(material);
    this.roles.set(material, { ...role, frame: this.frame });
    if (before && before.surface !== role.surface) this.version++;
    this.surfaces.add(role.surface);
    this.allowsStandIn &&= role.surface === 'unlit' || role.surface === 'blended' || hasPlainDepth(material);
    this.needsThreesLights ||= needsThreesLights(material);
    for (const line of describeShortcomings(material, this.scene.environment, this.bounces))
      this.warn(`a ${material.type}${listNames([material, mesh])} ${line}`);
    return role.blocksLight;
  }
}
