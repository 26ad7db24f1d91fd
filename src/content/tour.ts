// The steps from one random light to the whole renderer. They are the viewer's tour, and the pictures of docs/restir.md.

import { PRESETS } from '../settings/presets.ts';
import { DEFAULTS, SETTINGS, type SettingName, type Settings } from '../settings/table.ts';

export interface TourStep {
  /** In a link, as `tour=NAME`, and of its picture. */
  name: string;
  title: string;
  text: string;
  settings: Partial<Settings>;
}

/** One frame's estimate as it is. The exposure is fixed, since noise and lost light would both sway it. */
const RAW = { denoise: false, antialias: false, bloom: 0, glows: false, autoExposure: false } as const;
const PAPER = { ...RAW, ...PRESETS.textbook, sampler: 'power' } as const;
const SUNLIT = { ...RAW, rig: 'sun', indirect: true, exposure: 2 } as const;

export const TOUR: TourStep[] = [
  {
    name: 'one-light',
    title: 'One random light',
    text: 'Each pixel picks one of the 400 lights at random, and traces one shadow ray. That is right on average, but most picks are far away or hidden.',
    settings: { ...PAPER, method: 'uniform' },
  },
  {
    name: 'ris',
    title: 'Resampling (RIS)',
    text: 'Each pixel looks at 32 lights, which costs no ray, and keeps one in proportion to the light that it would give. Only that one gets a ray.',
    settings: { ...PAPER, method: 'ris' },
  },
  {
    name: 'temporal',
    title: 'Temporal reuse',
    text: 'Last frame’s choice competes with the new one, so a pixel soon holds the best of hundreds of candidates. Turn the camera: what comes into view starts noisy.',
    settings: { ...PAPER, spatial: false },
  },
  {
    name: 'spatial',
    title: 'Spatial reuse',
    text: 'Five neighbours offer their choices too. This is ReSTIR. It is darker near edges and shadows, where neighbours cannot see the same lights.',
    settings: PAPER,
  },
  {
    name: 'mis',
    title: 'MIS weights',
    text: 'Each light is now shared only among the pixels that could have chosen it. The lost light is back, at the price of up to two rays for each neighbour.',
    settings: { ...PAPER, biasCorrection: 'traced' },
  },
  {
    name: 'bounce',
    title: 'Bounce light',
    text: 'Under a sun, most of the scene is lit only by other surfaces. One pixel in four sends a ray in a random direction, and few of those find a sunlit spot.',
    settings: { ...SUNLIT, bounceReuse: false },
  },
  {
    name: 'gi',
    title: 'ReSTIR GI',
    text: 'The point that a ray has hit is treated as a small light, and is reused over time and between neighbours. One lucky ray now serves many.',
    settings: { ...SUNLIT, bounceReuse: true },
  },
  {
    name: 'manylight',
    title: 'Manylight’s additions',
    text: 'Direct light again, with two rays a pixel and no denoiser. Candidates come from a light tree that learns what is visible, and the strongest lights are summed exactly.',
    settings: RAW,
  },
  {
    name: 'picture',
    title: 'The whole picture',
    text: 'Direct light and bounce light together, denoised and anti-aliased. The settings panel has every switch that this tour used.',
    settings: { indirect: true },
  },
];

/** A value for all settings but those of performance, which belong to the machine. */
export function settingsOfStep({ settings }: TourStep): Partial<Settings> {
  const defaults = Object.entries(DEFAULTS).filter(([name]) => SETTINGS[name as SettingName].group !== 'Performance');
  return { ...Object.fromEntries(defaults), lights: 400, ...settings };
}

export function findStep(name: string): TourStep {
  const step = TOUR.find((each) => each.name === name);
  if (step) return step;
  throw new Error(`tour must be one of ${TOUR.map((each) => each.name).join(', ')}, not ${JSON.stringify(name)}`);
}
