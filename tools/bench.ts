import { attached } from './bench/attach.ts';
import { characters } from './bench/characters.ts';
import { compaction, growth, plain, switches } from './bench/frames.ts';
import { hidden } from './bench/hidden.ts';
import { meshes } from './bench/meshes.ts';
import { clustered } from './bench/peers/clustered.ts';
import { pathTracer } from './bench/peers/path-tracer.ts';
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
  large,
  emissive,
  meshes,
  characters,
  release,
  'speed-up': speedUp,
  attach: attached,
  clustered,
  'path-tracer': pathTracer,
};

await runTool((args) => runSections(args, SECTIONS, SponzaSession.open));
