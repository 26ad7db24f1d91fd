import { type Report, runSections } from './measure/report.ts';
import type { SponzaSession } from './measure/session.ts';
import { crops, denoised, equalTime, stability } from './quality/denoiser.ts';
import { cycles, plot, presets, samplers, unbiased, unbiasedBuilding } from './quality/estimator.ts';
import { closedForms } from './quality/indirect/closed-forms.ts';
import { bounceReuse, flight, steadiness } from './quality/indirect/steadiness.ts';
import { paths, realTime } from './quality/indirect/truth.ts';
import { Lab } from './quality/lab.ts';
import { parseOptions, USAGE } from './quality/options.ts';
import { lightCosts, scaling } from './quality/scaling.ts';
import { suite } from './quality/suite.ts';
import { runTool } from './tool.ts';

const onSponza =
  (section: (session: SponzaSession, report: Report) => Promise<void>) =>
  async (lab: Lab, report: Report): Promise<void> =>
    section(await lab.sponza(), report);

const SECTIONS = {
  suite,
  'unbiased-building': unbiasedBuilding,
  cycles: onSponza(cycles),
  presets: onSponza(presets),
  unbiased: onSponza(unbiased),
  samplers: onSponza(samplers),
  scaling: onSponza(scaling('lanterns')),
  'scaling-fireflies': onSponza(scaling('fireflies')),
  'light-costs': onSponza(lightCosts),
  plot: onSponza(plot),
  denoised: onSponza(denoised),
  'equal-time': onSponza(equalTime),
  stability: onSponza(stability),
  crops: onSponza(crops),
  path: paths,
  indirect: realTime,
  'closed-forms': closedForms,
  steadiness,
  'bounce-reuse': bounceReuse,
  flight,
};

await runTool(async (args) => {
  if (args.includes('--help')) {
    console.log(`${USAGE}\nSections: ${Object.keys(SECTIONS).join(', ')}`);
    return 0;
  }
  const options = parseOptions(args);
  return runSections(options.sections, SECTIONS, () => Lab.open(options));
});
