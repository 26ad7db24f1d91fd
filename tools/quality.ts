import { runSections } from './measure/report.ts';
import { SponzaSession } from './measure/session.ts';
import { crops, denoised, equalTime, stability } from './quality/denoiser.ts';
import { cycles, plot, presets, samplers, unbiased } from './quality/estimator.ts';
import { scaling } from './quality/scaling.ts';
import { runTool } from './tool.ts';

const SECTIONS = {
  cycles,
  presets,
  unbiased,
  samplers,
  scaling,
  plot,
  denoised,
  'equal-time': equalTime,
  stability,
  crops,
};

await runTool((args) => runSections(args, SECTIONS, SponzaSession.open));
