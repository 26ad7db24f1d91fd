import { BackSide, DoubleSide } from 'three';
import type { Commands } from '../gpu/commands.ts';
import type { Recipe } from '../gpu/compile.ts';
import type { TextureHandle } from '../gpu/graph/handle.ts';
import type { Bindings, Program } from '../gpu/program.ts';
import type { SurfaceKind } from '../scene/meshes/surface-kind.ts';
import { VERTEX_LAYOUTS } from '../scene/meshes/vertices.ts';
import type { Frame, Subject } from './frame.ts';
import { drawParts } from './gbuffer-draws.ts';

export type GBuffer = {
  gbuffer: TextureHandle<'surfaces'>;
  previous_gbuffer: TextureHandle<'surfaces'>;
  motion: TextureHandle<'motion'>;
  emission?: TextureHandle<'emission'>;
};

const COLOR_TARGETS = ['gbuffer', 'motion', 'emission'] as const;

function recipeFor({ plan: { clay }, conditions }: Frame, formats: GPUTextureFormat[], kind: SurfaceKind): Recipe {
  const { side, seeThrough, blended, mirrored, wireframe = false, extras = false } = kind;
  const { emission, movingMeshes, shadowFlags } = conditions;
  return {
    shader: 'gbuffer',
    conditions: {
      clay,
      cutout: seeThrough,
      blended,
      wireframe,
      extras,
      emission,
      movingMeshes,
      shadowFlags,
      half: false,
    },
    raster: {
      buffers: VERTEX_LAYOUTS,
      targets: formats.map((format) => ({ format })),
      primitive: {
        topology: wireframe ? 'line-list' : 'triangle-list',
        frontFace: mirrored ? 'cw' : 'ccw',
        cullMode: clay || side === DoubleSide ? 'none' : side === BackSide ? 'front' : 'back',
      },
      depthStencil: {
        format: 'depth32float',
        depthWriteEnabled: !kind.leavesDepth,
        depthCompare: kind.ignoresDepth ? 'always' : 'greater-equal',
        depthBiasSlopeScale: 0 - (kind.slopeOffset ?? 0),
      },
    },
  };
}

function rasterize(frame: Frame, formats: GPUTextureFormat[], commands: Commands, resources: Bindings): void {
  const { pipelines } = commands.gpu;
  const { subject, blocking } = frame.setup;
  const { scene, camera } = subject as Subject;
  const programOf = (kind: SurfaceKind): Program | undefined => {
    if (blocking) return pipelines.obtain(recipeFor(frame, formats, kind));
    return kind.blended && !frame.features.blending
      ? undefined
      : pipelines.prepare(recipeFor(frame, formats, kind)).program;
  };
  // Before the pass begins, since a shader that is known to be bad throws.
  const programs = new Map(scene.surfaceKinds.map((kind) => [kind, programOf(kind) as Program<GPURenderPipeline>]));

  const viewOf = (name: string): GPUTextureView => (resources[name] as GPUTexture).createView();
  const descriptor: GPURenderPassDescriptor = {
    colorAttachments: formats.map((_, i) => ({ view: viewOf(COLOR_TARGETS[i]), loadOp: 'clear', storeOp: 'store' })),
    depthStencilAttachment: {
      view: viewOf('depth'),
      depthClearValue: 0,
      depthLoadOp: 'clear',
      depthStoreOp: 'discard',
    },
  };
  const { instances, ggx_albedo, linear_sampler } = resources;
  const bindings = { frame: resources.frame, instances, ggx_albedo, linear_sampler };
  commands.raster('G-buffer', descriptor, (pass) =>
    drawParts(pass, { scene, camera, formats, bindings, programFor: (kind) => programs.get(kind) }),
  );
}

/** Rasterises what each pixel sees. */
export function drawGBuffer(frame: Frame): GBuffer {
  const { features, size } = frame;
  const target = <Contents extends string>(name: string, contents: Contents, format: GPUTextureFormat) =>
    frame.texture(name, contents, format, size, GPUTextureUsage.RENDER_ATTACHMENT);
  const targets = {
    gbuffer: frame.keep(target('G-buffer', 'surfaces', 'rgba32uint')),
    motion: target('motion', 'motion', features.movingMeshes ? 'rg32uint' : 'r32uint'),
    emission: features.emission ? target('emission', 'emission', 'rgba16float') : undefined,
  };
  const formats = COLOR_TARGETS.flatMap((name) => targets[name]?.shape.format ?? []);
  frame.add({
    name: 'G-buffer',
    recipes: features.surfaceKinds.map((kind) => recipeFor(frame, formats, kind)),
    asksForPrograms: true,
    writes: { ...targets, depth: target('depth', 'depth', 'depth32float') },
    unbound: [...COLOR_TARGETS, 'depth'],
    record: (commands, resources) => rasterize(frame, formats, commands, resources),
  });
  return { ...targets, previous_gbuffer: frame.previous(targets.gbuffer) };
}
