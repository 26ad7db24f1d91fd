// Manylight has already rasterised the plain meshes. Where three would add nothing by drawing them again, one
// triangle paints their colour and depth in their place.

import { BufferGeometry, type Camera, DoubleSide, Float32BufferAttribute, Mesh, Object3D, type Scene } from 'three';
import {
  cameraFar,
  cameraNear,
  cameraProjectionMatrix,
  cameraViewMatrix,
  context,
  Fn,
  positionGeometry,
  vec4,
  viewZToLogarithmicDepth,
} from 'three/tsl';
import { MeshLambertNodeMaterial, type Node, type NodeBuilder, type WebGPURenderer } from 'three/webgpu';
import type { HandedLight } from './handed-light.ts';
import type { SceneSplit } from './scene-split.ts';

type DrawObject = NonNullable<ReturnType<WebGPURenderer['getRenderObjectFunction']>>;

/** It lies this many pixels' widths too far back, so that whatever three draws on the same surface shows. */
const SETBACK = 0.1;
/** A few steps of a 24-bit depth buffer. */
const DEPTH_STEPS = 2 ** -22;
/** What an app may put into the renderer's context without changing a plain mesh's colour. */
const HARMLESS_CONTEXT = ['modelViewMatrix', 'modelNormalViewMatrix'];

/** Every function that draws with a stand-in, of any scene. */
const standInFunctions = new WeakSet<DrawObject>();

function depthAt(distance: Node<'float'>, rows: Node<'float'>, builder: NodeBuilder): Node<'float'> {
  const { renderer, camera } = builder as NodeBuilder & { camera: Camera };
  const pixelInClip = cameraProjectionMatrix
    .mul(vec4(0, 0, distance.negate(), 1))
    .w.mul(2)
    .div(rows);
  const pixelWidth = pixelInClip.div(cameraProjectionMatrix.mul(vec4(0, 1, 0, 0)).y.abs());
  const viewZ = distance.add(pixelWidth.mul(SETBACK)).negate();
  const clip = cameraProjectionMatrix.mul(vec4(0, 0, viewZ, 1));
  if (renderer.reversedDepthBuffer) return clip.z.div(clip.w).saturate();
  const logarithmic = renderer.logarithmicDepthBuffer && !('isOrthographicCamera' in camera);
  const depth = logarithmic ? viewZToLogarithmicDepth(viewZ, cameraNear, cameraFar) : clip.z.div(clip.w);
  return (depth as Node<'float'>).add(DEPTH_STEPS).saturate();
}

/** three adds the ambient light and the fog, as it would to the meshes. */
function createMaterial(light: HandedLight): MeshLambertNodeMaterial {
  const { radiance, distance, normal, exists, albedo, rows } = light.standInNodes();
  return Object.assign(new MeshLambertNodeMaterial({ name: 'Manylight', side: DoubleSide }), {
    isStandIn: true,
    vertexNode: vec4(positionGeometry.xy, 0.5, 1),
    maskNode: exists,
    depthNode: Fn((builder: NodeBuilder) => depthAt(distance, rows, builder))(),
    colorNode: albedo,
    normalNode: cameraViewMatrix.mul(vec4(normal, 0)).xyz,
    emissiveNode: radiance,
    contextNode: context({ getViewZ: () => distance.negate() }),
  });
}

function isOrdinary(object: Object3D): boolean {
  const { geometry, onBeforeRender, onAfterRender } = object as Mesh;
  if (!('isMesh' in object) || 'isBatchedMesh' in object || object.renderOrder !== 0) return false;
  if (onBeforeRender !== Object3D.prototype.onBeforeRender || onAfterRender !== Object3D.prototype.onAfterRender)
    return false;
  if (geometry.morphAttributes.color || (object as { occlusionTest?: boolean }).occlusionTest) return false;
  for (let group = object.parent; group; group = group.parent)
    if ('isBundleGroup' in group || 'isClippingGroup' in group) return false;
  return true;
}

export class StandIn {
  private readonly triangle: Mesh<BufferGeometry, MeshLambertNodeMaterial>;

  constructor(
    private readonly renderer: WebGPURenderer,
    private readonly scene: Scene,
    private readonly split: SceneSplit,
    light: HandedLight,
  ) {
    const corners = new Float32BufferAttribute([-1, -1, 0, 3, -1, 0, -1, 3, 0], 3);
    this.triangle = new Mesh(new BufferGeometry().setAttribute('position', corners), createMaterial(light));
  }

  /** Whether the coming render wants no more of a plain mesh than one colour and one depth for each pixel. */
  get suitsRender(): boolean {
    const { renderer, scene } = this;
    const target = renderer.getRenderTarget() ?? renderer.getOutputRenderTarget();
    const samples = Math.max(target?.samples ?? 0, renderer.getRenderTarget() ? 0 : renderer.samples);
    if (samples > 1 || renderer.getMRT() || !(target?.depthBuffer ?? renderer.depth) || this.appsFunction) return false;
    if (scene.overrideMaterial || (scene as { fogNode?: Node }).fogNode) return false;
    const inContext = Object.keys(
      (renderer.contextNode as unknown as { getFlowContextData(): object }).getFlowContextData(),
    );
    return this.split.allowsStandIn && inContext.every((name) => HARMLESS_CONTEXT.includes(name));
  }

  /** Has `render` draw the triangle in place of the meshes, if it is `wanted`. */
  during(wanted: boolean, render: () => void): void {
    const { renderer } = this;
    const before = renderer.getRenderObjectFunction();
    renderer.setRenderObjectFunction(wanted ? this.replacingMeshes() : this.appsFunction);
    try {
      render();
    } finally {
      renderer.setRenderObjectFunction(before);
    }
  }

  dispose(): void {
    this.triangle.geometry.dispose();
    this.triangle.material.dispose();
  }

  private get appsFunction(): DrawObject | null {
    const current = this.renderer.getRenderObjectFunction();
    return current && standInFunctions.has(current) ? null : current;
  }

  private replacingMeshes(): DrawObject {
    const { renderer, triangle, split } = this;
    const draw = renderer.renderObject.bind(renderer) as DrawObject;
    let painted = false;
    const replace: DrawObject = (object, scene, camera, geometry, material, group, ...rest) => {
      const replaced = scene === this.scene && split.isReplaceable(material) && isOrdinary(object);
      if (!replaced) draw(object, scene, camera, geometry, material, group, ...rest);
      else if (!painted) draw(triangle, scene, camera, triangle.geometry, triangle.material, null as never, ...rest);
      painted ||= replaced;
    };
    standInFunctions.add(replace);
    return replace;
  }
}
