import { attached } from './bench/attach.ts';
import { characters } from './bench/characters.ts';
import { compaction, growth, plain, switches } from './bench/frames.ts';
import { hidden } from './bench/hidden.ts';
import { indirect } from './bench/indirect.ts';
import { meshes } from './bench/meshes.ts';
import { clustered } from './bench/peers/clustered.ts';
import { pathTracerBounced, pathTracerDirect } from './bench/peers/path-tracer.ts';
import { vxgi, vxgiSweep } from './bench/peers/vxgi.ts';
import { rays, rayWork } from './bench/rays.ts';
import { release, speedUp } from './bench/release.ts';
import { emissive, large } from './bench/scenes.ts';
import { runSections } from './measure/report.ts';
import { SponzaSession } from './measure/session.ts';
import { runTool } from './tool.ts';

const SECTIONS = {
  rays,
  'ray-work': rayWork,
  plain,
  switches,
  compaction,
  growth,
  hidden,
  indirect,
  large,
  emissive,
  meshes,
  characters,
  release,
  'speed-up': speedUp,
  attach: attached,
  clustered,
  'path-tracer': pathTracerDirect,
  path: pathTracerBounced,
  vxgi,
  'vxgi-sweep': vxgiSweep,
};

await runTool((args) => runSections(args, SECTIONS, SponzaSession.open));
