import { type LightingPlan, planLighting } from './estimators.ts';
import { hasIndirect, type IndirectPlan, isDenoised, planIndirect } from './indirect.ts';
import { isExact, tracesHits } from './modes.ts';
import type { Settings } from './table.ts';
import { planTuning, type Tuning } from './tuning.ts';

export type DebugView = Exclude<Settings['view'], 'final' | PartialView>;

/** These show a part of the light, exposed and tone-mapped as the picture is. */
type PartialView = 'bounce' | 'cache';

export function isDebugView(view: Settings['view']): view is DebugView {
  return view !== 'final' && view !== 'bounce' && view !== 'cache';
}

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
  only?: PartialView;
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
  /** Whether rays go on from surfaces. */
  tracesHits: boolean;
  lighting: LightingPlan;
  indirect?: IndirectPlan;
  lightingScale: number;
  image: ImagePlan;
  display: PicturePlan | { view: DebugView };
  tuning: Tuning;
  /** Whether the kernels count their work. */
  instrumented: boolean;
  seed: number;
}

export function planImage(settings: Settings): ImagePlan {
  const { method, accumulate, denoiseLevels, antialias, view } = settings;
  const meter = settings.meter || view === 'error';
  // The reference and the debug views are of the pixel centres.
  const jitter = antialias && !meter && !isDebugView(view);
  return {
    denoiser: isDenoised(settings) ? { levels: denoiseLevels } : undefined,
    jitter,
    overFrames: accumulate ? 'average' : jitter ? 'taa' : 'nothing',
    meter,
    alpha: settings.alpha && view === 'final',
    blending: accumulate || meter || view !== 'final' || method === 'path' ? 'dithered' : 'layered',
    only: hasIndirect(settings) && (view === 'bounce' || view === 'cache') ? view : undefined,
  };
}

function planDisplay({ view, autoExposure, exposure, bloom, toneMapping, glows }: Settings): Plan['display'] {
  if (isDebugView(view)) return { view };
  return { view: 'final', autoExposure, exposure: 2 ** exposure, bloom, toneMapping, glows };
}

export function planFrame(settings: Settings, features: ReadonlySet<string>, warn: (message: string) => void): Plan {
  const { method, view } = settings;
  const image = planImage(settings);
  if (view !== 'final' && !isDebugView(view) && !image.only)
    warn(`the view "${view}" needs real-time bounce light (indirect=true), so the picture is shown`);
  return {
    material: settings.material,
    tracesHits: tracesHits(settings),
    lighting: planLighting(settings),
    indirect: planIndirect(settings),
    lightingScale: isExact(method) || method === 'path' || image.only ? 1 : settings.lightingScale,
    image,
    display: planDisplay(settings),
    tuning: planTuning(settings, features, warn),
    instrumented: settings.profile || settings.view === 'cost',
    seed: settings.seed,
  };
}
