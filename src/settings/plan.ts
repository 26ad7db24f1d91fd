import { type LightingPlan, planLighting } from './estimators.ts';
import { isExact } from './modes.ts';
import type { Settings } from './table.ts';
import { planTuning, type Tuning } from './tuning.ts';

export type DebugView = Exclude<Settings['view'], 'final'>;

/** What becomes of the lighting. */
export interface ImagePlan {
  denoiser?: { levels: number };
  /** Whether samples move about within their pixels. */
  jitter: boolean;
  /** What combines the frames. */
  overFrames: 'taa' | 'average' | 'nothing';
  meter: boolean;
  /** Whether the picture is clear where nothing is drawn. */
  alpha: boolean;
  /** Dithering gives each of any number of surfaces its own light, but is smooth only as a mean of many frames. */
  blending: 'layered' | 'dithered';
}

export interface PicturePlan {
  view: 'final';
  autoExposure: boolean;
  /** A factor. */
  exposure: number;
  bloom: number;
  toneMapping: Settings['toneMapping'];
  glows: boolean;
}

/** Settings as the passes read them: nothing is `auto`, and what has no effect is not there. */
export interface Plan {
  material: Settings['material'];
  lighting: LightingPlan;
  lightingScale: number;
  image: ImagePlan;
  display: PicturePlan | { view: DebugView };
  tuning: Tuning;
  /** Whether the kernels count their work. */
  instrumented: boolean;
  seed: number;
}

export function planImage(settings: Settings): ImagePlan {
  const { method, accumulate, denoise, denoiseLevels, antialias, view } = settings;
  const meter = settings.meter || view === 'error';
  // The reference and the debug views are of the pixel centres.
  const jitter = antialias && !meter && view === 'final';
  return {
    denoiser: denoise && !accumulate && !isExact(method) ? { levels: denoiseLevels } : undefined,
    jitter,
    overFrames: accumulate ? 'average' : jitter ? 'taa' : 'nothing',
    meter,
    alpha: settings.alpha && view === 'final',
    blending: accumulate || meter || view !== 'final' ? 'dithered' : 'layered',
  };
}

function planDisplay({ view, autoExposure, exposure, bloom, toneMapping, glows }: Settings): Plan['display'] {
  return view === 'final' ? { view, autoExposure, exposure: 2 ** exposure, bloom, toneMapping, glows } : { view };
}

export function planFrame(settings: Settings, features: ReadonlySet<string>, warn: (message: string) => void): Plan {
  return {
    material: settings.material,
    lighting: planLighting(settings),
    lightingScale: isExact(settings.method) ? 1 : settings.lightingScale,
    image: planImage(settings),
    display: planDisplay(settings),
    tuning: planTuning(settings, features, warn),
    instrumented: settings.profile || settings.view === 'cost',
    seed: settings.seed,
  };
}
