// three's extension point for lighting: every lit material asks the scene's LightsNode for its light.

import type { Light, RenderObjectRefreshType } from 'three';
import { EnvironmentNode, Lighting, LightingNode, LightsNode, type Node, type NodeBuilder } from 'three/webgpu';
import type { HandedLight } from './handed-light.ts';
import { type HostMaterial, isLit, isLitWithLayers, needsThreesLights, roleOf } from './roles.ts';
import { isSampled } from './scene-split.ts';
import { transmits, underCoat } from './shader-nodes.ts';

/** What three's shaders are built for. */
export interface LightingState {
  light: HandedLight;
  /** Whether Manylight's light includes the environment's. */
  hasEnvironment: boolean;
  clay: boolean;
  needsThreesLights: boolean;
}

/** For shadow catchers and volumes. */
const MAX_LIGHTS_FOR_THREE = 4;

/** Not imported, since an older three lacks it, and this module must load for `attach` to say that three is too old. */
const FULL_REFRESH: (typeof RenderObjectRefreshType)['FULL'] = 2;

/** The parts of a NodeBuilder that its types leave out. */
interface Builder {
  material: HostMaterial;
  observer: { needsRefresh(renderObject: object, frame: unknown): number };
  context: {
    radiance: Node<'vec3'>;
    irradiance: Node<'vec3'>;
    /** From r188 it is part of `irradiance`. */
    iblIrradiance?: Node<'vec3'>;
    reflectedLight: Record<'directDiffuse' | 'directSpecular', Node<'vec3'>>;
  };
}

/** three skips the bindings of an object that has not changed, and so would not notice a new texture. */
function refreshOnNewTextures({ observer }: Builder, light: HandedLight): void {
  const seen = new WeakMap<object, number>();
  const needsRefresh = observer.needsRefresh.bind(observer);
  observer.needsRefresh = (renderObject, frame): number => {
    const type = needsRefresh(renderObject, frame);
    if (seen.get(renderObject) === light.version) return type;
    seen.set(renderObject, light.version);
    return FULL_REFRESH;
  };
}

/** Stands for all the lights that Manylight samples. */
class SampledLightsNode extends LightingNode {
  constructor(private readonly state: LightingState) {
    super();
  }

  override setup(nodeBuilder: NodeBuilder): undefined {
    const builder = nodeBuilder as unknown as Builder;
    const { material, context } = builder;
    const { light, clay } = this.state;
    refreshOnNewTextures(builder, light);
    // `transparent` is part of three's key for the shader, and the opacity is not.
    const opaque = !material.transparent && ['plain', 'described'].includes(roleOf(material).surface);
    // Glass replaces the diffuse term with what lies behind it.
    const term = transmits(material) ? 'directSpecular' : 'directDiffuse';
    const radiance = light.radianceOf(material, opaque, clay);
    const isCoated = material.clearcoat && isLitWithLayers(material);
    context.reflectedLight[term].addAssign(isCoated ? radiance.div(underCoat()) : radiance);
  }
}

/** For a coat that Manylight does not light. What the environment adds to the surface below is taken back. */
class CoatEnvironmentNode extends LightingNode {
  constructor(private readonly environment: EnvironmentNode) {
    super();
  }

  override setup(builder: NodeBuilder): undefined {
    const { radiance, irradiance, iblIrradiance = irradiance } = (builder as unknown as Builder).context;
    const before = [radiance, iblIrradiance].map((share) => [share, share.toVar()]);
    this.environment.build(builder);
    for (const [share, value] of before) share.assign(value);
  }
}

/** Keeps the sampled lights out of three's shaders and shadow maps. */
class SceneLightsNode extends LightsNode {
  constructor(private readonly state: LightingState) {
    super();
  }

  override get hasLights(): boolean {
    return true;
  }

  override setLights(lights: Light[]): this {
    const rank = (a: Light, b: Light): number => Number(b.castShadow) - Number(a.castShadow) || a.id - b.id;
    const few = this.state.needsThreesLights ? lights.filter(isSampled).sort(rank).slice(0, MAX_LIGHTS_FOR_THREE) : [];
    return super.setLights([...lights.filter((light) => !isSampled(light)), ...few]);
  }

  override customCacheKey(): number {
    const { hasEnvironment, clay } = this.state;
    return super.customCacheKey() + 4 * (this.id + 1) + 2 * Number(hasEnvironment) + Number(clay);
  }

  override setupLightsNode(builder: NodeBuilder): LightingNode[] {
    const { material } = builder as unknown as Builder;
    const nodes = super.setupLightsNode(builder);
    if (needsThreesLights(material)) return nodes;
    const hasUnlitCoat = (material.clearcoat || material.clearcoatNode) && !isLitWithLayers(material);
    const kept = nodes.flatMap((node) => {
      if (node instanceof EnvironmentNode && this.state.hasEnvironment)
        return hasUnlitCoat ? [new CoatEnvironmentNode(node)] : [];
      return 'light' in node && isSampled(node.light as Light) ? [] : [node];
    });
    return isLit(material) && !material.isStandIn ? [...kept, new SampledLightsNode(this.state)] : kept;
  }
}

export class SceneLighting extends Lighting {
  constructor(private readonly state: LightingState) {
    super();
  }

  override createNode(lights: Light[] = []): LightsNode {
    return new SceneLightsNode(this.state).setLights(lights);
  }
}
