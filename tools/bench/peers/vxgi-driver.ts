import { Box3, type DirectionalLight, DoubleSide, MeshLambertMaterial, Sphere } from 'three';
import { vxgi } from 'three/addons/lighting/vxgi/VXGINode.js';
import { builtinGIContext, mrt, normalView, pass, screenUV } from 'three/tsl';
import { RenderPipeline } from 'three/webgpu';
import type { RadianceImage } from '../../../src/content/hdr-formats.ts';
import type { SponzaSession } from '../../measure/session.ts';
import { elapsedMs } from '../../measure/timing.ts';
import { createThreeRenderer, requestFullDevice, startFrame } from './three-renderer.ts';
import { matteOf, readTarget, type Twin, twinOf } from './twin.ts';

/** As three ships it. The shadow map's biases have no useful default. */
export const VXGI_DEFAULTS = {
  resolution: 128,
  directionalRadiance: false,
  bounces: 1,
  bounceConeAngle: 60,
  stepScale: 0.5,
  coneCount: 3,
  coneAngle: 40,
  normalOffset: 1.5,
  maxDistance: 0,
  giIntensity: 1,
  shadowBias: -0.0002,
  shadowNormalBias: 0.015,
};

export type VxgiSettings = typeof VXGI_DEFAULTS;

export interface Vxgi {
  configure(settings: VxgiSettings): void;
  /** Returns the frame's time. The shadow map and the voxels' light are kept, unless the sun is said to have moved. */
  render(options?: { sunMoved: boolean }): Promise<number>;
  read(): Promise<RadianceImage>;
  dispose(): void;
}

/** A shadow map over the whole scene, with texels of about a centimetre. */
function castSunShadow({ scene }: Twin): DirectionalLight {
  const { center, radius } = new Box3().setFromObject(scene).getBoundingSphere(new Sphere());
  const sun = scene.getObjectByProperty('isDirectionalLight', true) as DirectionalLight;
  // The loader makes the target a child of the light, so the direction stays.
  sun.position.copy(center);
  sun.translateZ(radius);
  sun.castShadow = true;
  Object.assign(sun.shadow, { autoUpdate: false, needsUpdate: true });
  sun.shadow.mapSize.setScalar(4096);
  Object.assign(sun.shadow.camera, { left: -radius, right: radius, top: radius, bottom: -radius, far: 2 * radius });
  sun.shadow.camera.updateProjectionMatrix();
  return sun;
}

/** Matte Sponza under a rig's sun, drawn by three: a pass for depth and normals, the cones, then the lit scene. */
export async function openVxgi(session: SponzaSession, rig: string): Promise<Vxgi> {
  const twin = await twinOf(
    session,
    rig,
    (each) => new MeshLambertMaterial({ ...matteOf(each), side: each.side, shadowSide: DoubleSide }),
  );
  const { scene, camera } = twin;
  const sun = castSunShadow(twin);
  const device = await requestFullDevice();
  const renderer = await createThreeRenderer(device, session.size);
  renderer.shadowMap.enabled = true;

  const surfaces = pass(scene, camera).setMRT(mrt({ output: normalView }));
  const gi = vxgi(surfaces.getTextureNode('depth'), surfaces.getTextureNode(), scene, camera);
  const lit = pass(scene, camera);
  lit.contextNode = builtinGIContext(gi.getAONode().sample(screenUV).r, gi.getGINode().sample(screenUV).rgb);
  const pipeline = new RenderPipeline(renderer, lit);

  const peer: Vxgi = {
    configure(settings) {
      const { volume } = gi;
      Object.assign(sun.shadow, { bias: settings.shadowBias, normalBias: settings.shadowNormalBias });
      volume.needsUpdate ||= volume.resolution !== settings.resolution;
      for (const name of ['resolution', 'bounces'] as const) volume[name] = settings[name];
      volume.directionalRadiance = settings.directionalRadiance;
      for (const name of ['bounceConeAngle', 'stepScale', 'maxDistance'] as const) volume[name].value = settings[name];
      for (const name of ['coneCount', 'coneAngle', 'normalOffset', 'giIntensity'] as const)
        gi[name].value = settings[name];
    },
    render({ sunMoved } = { sunMoved: false }) {
      sun.shadow.needsUpdate ||= sunMoved;
      gi.lightingNeedsUpdate ||= sunMoved;
      return elapsedMs(() => {
        startFrame();
        pipeline.render();
        return device.queue.onSubmittedWorkDone();
      });
    },
    read: () => readTarget(renderer, lit.renderTarget.texture),
    dispose: () => device.destroy(),
  };
  // Its first frame lights the voxels before the shadow map is drawn, and it would keep that light.
  peer.configure(VXGI_DEFAULTS);
  await peer.render();
  gi.lightingNeedsUpdate = true;
  return peer;
}
