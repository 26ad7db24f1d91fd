// What each pixel's rays have shown about its most important lights.

import package::lib::lights::evaluate::evaluate_sharp_light;
import package::lib::lights::layout::{LightSample, NO_LIGHT, light_of};
import package::lib::lights::shapes::is_sharp;
import package::lib::lights::storage::load_light;
import package::lib::surface::gbuffer::Surface;

struct ShadowNotes {
    // The strongest light that the pixel has seen. witness/verdict.wesl keeps it from frame to frame.
    // The denoiser adds its share of the pixel's light, in the top byte.
    strongest: u32,
    // The strongest light found blocked in this frame.
    blocked: u32,
}

var<storage, read_write> shadow_notes: array<ShadowNotes>;
var<storage> previous_shadow_notes: array<ShadowNotes>;

// Only sharp lights are noted: one ray says little about a light with an extent.
fn note_sample(notes: ShadowNotes, surface: Surface, sample: LightSample, visible: bool) -> ShadowNotes {
    let rival = select(notes.blocked, notes.strongest, visible);
    let outshines = evaluate_sharp_light(surface, light_of(sample)).importance > evaluate_sharp_light(surface, rival).importance;
    let stronger = select(rival, light_of(sample), outshines & is_sharp(load_light(sample)));
    return ShadowNotes(select(notes.strongest, stronger, visible), select(stronger, notes.blocked, visible));
}

fn with_share(strongest: u32, share: f32) -> u32 {
    return strongest | (u32(saturate(share) * 255.0) << 24u);
}

// Near 1 between a pixel that one light dominates and a pixel that has another: the edge of a sharp shadow.
fn shadow_edge(strongest: u32, other: u32) -> f32 {
    let share = f32(max(strongest, other) >> 24u) * (1.0 / 255.0);
    return select(0.0, share * share, ((strongest ^ other) & NO_LIGHT) != 0u);
}
