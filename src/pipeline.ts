// The frame, pass by pass. A pass takes the handles that it reads, and returns those that it has written.

import { drawBlended, overlayBlended } from './passes/blending.ts';
import { bloom } from './passes/bloom.ts';
import { sampleLights } from './passes/candidates.ts';
import { catchShadows, drawCatchers } from './passes/catchers.ts';
import { compose, findCoverage } from './passes/compose.ts';
import { drawDebugView } from './passes/debug-view.ts';
import { denoise } from './passes/denoise.ts';
import { display } from './passes/display.ts';
import { measureError } from './passes/error-meter.ts';
import { type Exposure, expose } from './passes/exposure.ts';
import type { Frame, Layer } from './passes/frame.ts';
import { declareDepth, drawGBuffer, type GBuffer } from './passes/gbuffer.ts';
import { drawGlows } from './passes/glows.ts';
import { gatherSurfaces, handOver } from './passes/hosted.ts';
import { average, type Image, storeImage } from './passes/image.ts';
import { shadeKeyLights, traceKeyLights } from './passes/key-lights.ts';
import type { Radiance } from './passes/records.ts';
import { reduceGBuffer } from './passes/reduce.ts';
import { sumAllLights } from './passes/reference.ts';
import { keepAsHistory, type ResampledPlan, recallHistory, type Samples, shadesReuse } from './passes/samples.ts';
import { shade } from './passes/shade.ts';
import { reuseSpatially } from './passes/spatial.ts';
import { antialias } from './passes/taa.ts';
import { reuseTemporally } from './passes/temporal.ts';
import { topUp } from './passes/top-up.ts';
import { openQueue, type Rays, withAnswers } from './passes/trace.ts';
import { gatherLight, type Illumination } from './passes/upsample.ts';
import { checkHistory } from './passes/witness.ts';
import { countWork, type Work } from './passes/work.ts';

interface Lit extends Illumination {
  /** An exact sum has none of these. */
  samples?: Samples;
  rays?: Rays;
}

function resample(frame: Frame, plan: ResampledPlan, gbuffer: GBuffer, work: Work): Lit {
  const queue = openQueue(frame, work);
  const keyLights = frame.conditions.keyLights ? traceKeyLights(frame, gbuffer, queue) : undefined;
  const rays = withAnswers(frame, queue);
  const history = recallHistory(frame, keyLights?.key_set);
  let { samples, sources } = sampleLights(frame, plan, gbuffer, history, rays);
  let shaded = samples;

  if (plan.estimator === 'restir') {
    const { temporal, spatial } = plan;
    if (temporal?.witness) checkHistory(frame, plan, gbuffer, history, rays, samples);
    if (temporal) samples = reuseTemporally(frame, plan, gbuffer, history, rays, samples);
    if (temporal?.witness?.topUp) samples = topUp(frame, plan, gbuffer, sources, rays, samples);
    shaded = spatial && shadesReuse(frame) ? reuseSpatially(frame, plan, gbuffer, rays, samples) : samples;
    if (spatial?.feedback) samples = shaded;
  }
  keepAsHistory(frame, plan, samples);
  const lighting = shadesReuse(frame) ? shade(frame, plan, gbuffer, rays, shaded) : samples.lighting;
  return { lighting, samples, rays, keys: keyLights && shadeKeyLights(frame, gbuffer, keyLights, samples) };
}

function lightAndDenoise(frame: Frame, gbuffer: GBuffer, work: Work): Lit {
  const { lighting, image } = frame.plan;
  const lit: Lit =
    lighting.estimator === 'exact'
      ? { lighting: sumAllLights(frame, lighting.shadows, gbuffer, work) }
      : resample(frame, lighting, gbuffer, work);

  frame.stage = 'image';
  if (!image.denoiser || !lit.samples) return lit;
  return { ...lit, lighting: denoise(frame, image.denoiser.levels, gbuffer, lit.samples, lit.keys) };
}

/** Runs at the size that `lightingScale` gives, on `surfaces`. */
function light(frame: Frame, gbuffer: GBuffer, work: Work): Lit & { surfaces: GBuffer } {
  return frame.atSize(frame.lightingSize, () => {
    frame.stage = 'lighting';
    const surfaces = reduceGBuffer(frame, gbuffer);
    const lit = lightAndDenoise(frame, surfaces, work);
    const directed_light = frame.isReduced && lit.samples ? gatherLight(frame, surfaces, lit, lit.samples) : undefined;
    return { ...lit, surfaces, directed_light };
  });
}

function combineFrames(frame: Frame, gbuffer: GBuffer, radiance: Radiance): Image {
  const { overFrames } = frame.plan.image;
  if (overFrames === 'taa') return antialias(frame, gbuffer, radiance);
  return storeImage(frame, overFrames === 'average' ? average(frame, radiance) : radiance);
}

/** A host draws the picture, and asks only for the light on a layer of its surfaces. */
function declareHostedFrame(frame: Frame, layer: Layer, work: Work): void {
  const gbuffer = gatherSurfaces(frame, layer);
  const radiance = compose(frame, gbuffer, light(frame, gbuffer, work));
  handOver(frame, gbuffer, frame.plan.image.overFrames === 'average' ? average(frame, radiance) : radiance);
}

/** The two sides of a split screen share one exposure, or a difference in energy would not show. */
export function declareFrame(frame: Frame, sharedExposure?: Exposure): void {
  const { plan, features } = frame;
  const work = countWork(frame);
  frame.stage = 'G-buffer';
  if (frame.setup.layer) {
    declareHostedFrame(frame, frame.setup.layer, work);
    return;
  }
  const depth = declareDepth(frame);
  const gbuffer = drawGBuffer(frame, depth);
  const catchers = drawCatchers(frame, depth);
  const blended = drawBlended(frame, depth);

  const lit = light(frame, gbuffer, work);
  const { meter, alpha } = plan.image;
  const radiance = compose(frame, gbuffer, lit);
  const coverage = alpha ? findCoverage(frame, gbuffer) : undefined;
  if (catchers) catchShadows(frame, catchers, work, { radiance, coverage });
  if (blended) {
    const onBlended = frame.within('blended', () => light(frame, blended.nearest, work));
    overlayBlended(frame, blended, onBlended, { radiance, coverage });
  }
  const image = combineFrames(frame, gbuffer, radiance);
  const opacity = coverage && frame.within('coverage', () => combineFrames(frame, gbuffer, coverage));

  frame.stage = 'meter';
  const errors = meter ? frame.optional('the error meter', () => measureError(frame, gbuffer, image)) : undefined;

  frame.stage = 'image';
  const picture = plan.display;
  if (picture.view !== 'final') {
    drawDebugView(frame, picture.view, gbuffer, {
      surfaces: lit.surfaces,
      ...lit.samples,
      ...lit.rays,
      ...work,
      ...errors,
    });
    return;
  }
  const exposure = sharedExposure ?? expose(frame, picture.autoExposure, image);
  const glow = picture.bloom > 0 ? frame.optional('bloom', () => bloom(frame, image, exposure)) : undefined;
  display(frame, image, exposure, glow, opacity);
  if (picture.glows && features.generatedLights) frame.optional('glows', () => drawGlows(frame, gbuffer));
}
