// Direct light at hits. See shaders/wavefront/choose_light.wesl.

import { linearGrid } from '../gpu/commands.ts';
import type { Handle } from '../gpu/graph/handle.ts';
import type { Frame } from './frame.ts';
import { gridCells } from './learn.ts';
import type { Radiance } from './records.ts';
import type { Wave, Wavefront } from './wavefront.ts';

/** Which lights have reached the places that rays hit, and what this frame's rays find. */
export type HitLists = {
  light_grid: Handle<'GridCell'>;
  tallies: Handle<'CellTally'>;
};

export function openHitLists(frame: Frame): HitLists {
  const cells = gridCells(frame);
  return {
    light_grid: frame.lasting("hits' light grid", 'GridCell', cells),
    tallies: frame.cleared(frame.buffer("hits' cell tallies", 'CellTally', cells)),
  };
}

/** Chooses a light for each hit, and returns the light that arrives, by owner. */
export function lightHits(
  frame: Frame,
  front: Wavefront,
  wave: Wave,
  { light_grid, tallies }: HitLists,
  conditions: { diffuseOnly: boolean },
): Radiance {
  const direct_light = frame.cleared(frame.buffer('light at hits', 'Radiance', front.capacity));
  const choices = frame.buffer('light choices', 'LightChoice', front.capacity);
  const choosing = {
    name: 'light hits',
    shader: 'wavefront/light_hits',
    conditions,
    reads: { light_grid },
    writes: { choices },
  };
  front.deliver(choosing, wave, direct_light);
  const learning = { reads: { direct_light, choices, light_grid }, updates: { tallies } };
  front.run({ name: 'learn', shader: 'wavefront/learn_lights', ...learning }, wave);
  return direct_light;
}

export function updateHitLists(frame: Frame, { light_grid, tallies }: HitLists): void {
  frame.run({
    name: 'bounce: learn',
    shader: 'learn/update_grid',
    reads: { tallies },
    updates: { cells: light_grid },
    grid: linearGrid(gridCells(frame)),
  });
}
