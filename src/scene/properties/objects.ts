import type { BatchedMesh, BufferGeometry, Camera, InstancedMesh, Light, Mesh, Object3D, Scene, Texture } from 'three';
import { MAX_COORDINATE } from '../core.ts';
import type { BatchInternals } from '../meshes/batched.ts';
import { ANY_NODE, type Family, IGNORED } from './family.ts';

const LABELS = { 'id uuid name type userData': 'Labels. Warnings quote `name`' };

function isInOrderedGroup({ parent }: Object3D): boolean {
  return parent !== null && (('isGroup' in parent && parent.renderOrder !== 0) || isInOrderedGroup(parent));
}

function hasInstanceAlpha(mesh: Mesh): boolean {
  const colors = (mesh as Partial<BatchInternals>)._colorsTexture?.image.data as Float32Array | undefined;
  return Boolean(
    colors && (mesh as BatchedMesh).material.transparent && colors.some((value, i) => i % 4 === 3 && value < 1),
  );
}

export const OBJECTS: Family<Mesh> = {
  title: 'Objects',
  honoured: {
    'parent children visible layers': '',
    'position rotation quaternion scale pivot up matrix matrixAutoUpdate matrixWorldAutoUpdate matrixWorldNeedsUpdate':
      '',
    'castShadow receiveShadow': 'With [`shadows=flagged`](#shadows)',
    'geometry material morphTargetInfluences': '',
    'instanceMatrix instanceColor': '',
    'instanceCount maxInstanceCount': '`BatchedMesh`, with its geometries, matrices, colours and visibility',
    'skeleton bindMode bindMatrix bindMatrixInverse': '',
    'levels autoUpdate': '`LOD`',
    'clippingPlanes clipIntersection clipShadows enabled': '`ClippingGroup`. See [clipping](#clipping)',
  },
  gaps: {
    matrixWorld: {
      says: 'is not finite or is too large, so the object is left out',
      when: ({ matrixWorld }) => !matrixWorld.elements.every((value) => Math.abs(value) < MAX_COORDINATE),
    },
    renderOrder: { says: "of a Group is ignored, though a mesh's own is followed", when: isInOrderedGroup },
    count: {
      says: 'is followed only for an InstancedMesh',
      when: (mesh) => !(mesh as InstancedMesh).isInstancedMesh && (mesh.count ?? 1) !== 1,
    },
    morphTexture: { says: IGNORED },
    setColorAt: { says: 'gives a BatchedMesh no alpha', when: hasInstanceAlpha },
    onBeforeRender: { says: 'is not called', when: (mesh) => Object.hasOwn(mesh, 'onBeforeRender') },
    onAfterRender: { says: 'is not called', when: (mesh) => Object.hasOwn(mesh, 'onAfterRender') },
    customDepthMaterial: { says: `${IGNORED}: shadows follow the material` },
    customDistanceMaterial: { says: `${IGNORED}: shadows follow the material` },
  },
  inert: {
    ...LABELS,
    'animations morphTargetDictionary unusedVertexCount unusedIndexCount': "For the app's own use",
    'frustumCulled perObjectFrustumCulled boundingBox boundingSphere sortObjects customSort static version needsUpdate':
      'Hints for speed. Bounds and changes are found afresh',
    'modelViewMatrix normalMatrix': "Written by three's renderers",
  },
};

export const GEOMETRIES: Family<BufferGeometry> = {
  title: 'Geometries and attributes',
  honoured: {
    'index groups drawRange morphTargetsRelative': '',
    'array itemSize count normalized data offset stride version needsUpdate': 'Plain or interleaved',
  },
  gaps: {
    attributes: {
      says: 'that a compute shader writes are read as the CPU has them',
      when: ({ attributes }) =>
        Object.values(attributes).some(
          (each) => 'isStorageBufferAttribute' in each || 'isStorageInstancedBufferAttribute' in each,
        ),
    },
    morphAttributes: {
      says: 'are followed for positions and normals, but not colours',
      when: ({ morphAttributes }) => morphAttributes.color,
    },
    instanceCount: {
      says: `of an InstancedBufferGeometry ${IGNORED}: use an InstancedMesh`,
      when: (geometry) => 'isInstancedBufferGeometry' in geometry,
      covers: 'meshPerAttribute',
    },
    indirect: { says: IGNORED, covers: 'indirectOffset' },
  },
  inert: {
    ...LABELS,
    'parameters tangents normals binormals': 'What the geometry was made from',
    'boundingBox boundingSphere usage updateRanges gpuType': 'Hints for speed and storage',
  },
};

export const LIGHTS: Family<Light> = {
  title: 'Lights',
  honoured: { 'color intensity power distance decay angle penumbra target width height groundColor': '' },
  gaps: {
    map: {
      says: `of a spot light ${IGNORED} if it is a render target, or lives only on the GPU`,
      when: ({ map }: Light & { map?: Texture | null }) =>
        map && (map.isRenderTargetTexture || 'isStorageTexture' in map || 'isExternalTexture' in map),
    },
    iesMap: { says: IGNORED },
    aspect: { says: `${IGNORED}: a ProjectorLight shines as a round spot light`, when: (light) => 'aspect' in light },
    sh: { says: `${IGNORED}: a LightProbe gives no light` },
    shadow: {
      says: 'has an intensity below 1, but shadows are drawn in full',
      when: ({ castShadow, shadow }: Light & { shadow?: { intensity: number } }) =>
        castShadow && (shadow?.intensity ?? 1) < 1,
    },
    [ANY_NODE]: { says: IGNORED },
  },
  inert: {},
};

export const SCENES: Family<Scene> = {
  title: 'Scenes',
  honoured: {
    'background backgroundIntensity backgroundRotation':
      'A colour, a flat image or video, or an equirectangular or cube image',
    'environment environmentIntensity environmentRotation': '',
  },
  gaps: {
    fog: { says: IGNORED },
    backgroundBlurriness: {
      says: IGNORED,
      when: (scene) => scene.backgroundBlurriness > 0 && scene.background && 'isTexture' in scene.background,
    },
    overrideMaterial: { says: IGNORED },
    [ANY_NODE]: { says: IGNORED },
  },
  inert: {},
};

export const CAMERAS: Family<Camera> = {
  title: 'Cameras',
  honoured: {
    'projectionMatrix near far': '',
    'fov aspect zoom view filmGauge filmOffset left right top bottom': 'After `updateProjectionMatrix()`, as in three',
  },
  gaps: {
    cameras: { says: `of an ArrayCamera are ignored: it draws one view`, covers: 'perCameraFrustumCulled' },
  },
  inert: {
    'matrixWorldInverse projectionMatrixInverse coordinateSystem reversedDepth': 'Derived afresh',
    focus: 'For `StereoCamera`',
  },
};
