// Checking history against moving shadows, with one ray.
//
// A reservoir's estimate is far too bright a frame later if a strong light's shadow has arrived. Testing the
// reservoir's own light misses that whenever it happens to hold a weak one, and the result is a firefly that
// lives as long as the history. So each pixel also remembers the strongest light that it has seen. If that
// gives much of the estimate, it is the one tested: the witness.

import package::lib::frame::{frame, pixel_index, rests_this_frame};
import package::lib::history::Past;
import package::lib::light_layout::NO_LIGHT;
import package::lib::lighting::add_lighting;
import package::lib::lights::{evaluate_light, importance_of, load_light, load_previous_light, twin_index};
import package::lib::rays::{WITNESS_RAY, was_blocked};
import package::lib::reservoir::Reservoir;
import package::lib::reuse::Merged;
import package::lib::shadow_notes::{note_sample, previous_shadow_notes, shadow_notes};
import package::lib::surface::Surface;

const STRONG_SHARE = 0.4;
// Above 1, to allow for the estimate's own noise.
const OUTSHINES = 1.3;

struct Summons {
    witness: u32,
    strongest: u32,
    // Whether the witness needs a ray.
    open: bool,
    // The history is known to be wrong without one.
    refuted: bool,
}

// `own` holds this frame's candidate, with its ray's answer.
fn summon_witness(pixel: vec2u, surface: Surface, own: Reservoir, past: Past) -> Summons {
    let strongest_index = select(NO_LIGHT, previous_shadow_notes[select(0u, pixel_index(past.pixel), past.exists)].strongest & NO_LIGHT, past.exists);
    let strongest = load_previous_light(strongest_index);
    let held = load_previous_light(past.reservoir.light);
    let total = evaluate_light(past.surface, held).importance * past.reservoir.weight;
    let is_strong = evaluate_light(past.surface, strongest).importance > STRONG_SHARE * total;
    let strongest_now = twin_index(strongest_index, strongest);
    let witness = select(twin_index(past.reservoir.light, held), strongest_now, is_strong);

    let doubtful = past.exists & (frame.still == 0u) & (past.reservoir.weight > 0.0);
    let answered = (witness == own.light) & (own.visible | (own.weight == 0.0));
    let out_of_reach = importance_of(surface, witness) <= 0.0;
    let has_ray = (frame.checkerboard == 0u) | rests_this_frame(pixel);
    return Summons(witness, strongest_now, doubtful & !answered & !out_of_reach & has_ray, doubtful & (out_of_reach | (answered & !own.visible)));
}

// Whether the history still holds. Brings the pixel's notes up to date.
fn hear_witness(pixel: vec2u, surface: Surface, own: Reservoir, past: Past) -> bool {
    let summons = summon_witness(pixel, surface, own, past);
    let holds = !summons.refuted & !was_blocked(pixel, WITNESS_RAY);
    var notes = shadow_notes[pixel_index(pixel)];
    if !holds {
        notes = note_sample(notes, surface, summons.witness, false);
    } else if summons.strongest != notes.blocked {
        notes = note_sample(notes, surface, summons.strongest, true);
    }
    shadow_notes[pixel_index(pixel)] = notes;
    return holds;
}

// A visible light that alone outshines the whole estimate has just come out of shadow. The history would
// hold it back for as many frames as the cap, so the reservoir starts again from what is certain.
fn admit_new_light(surface: Surface, own: Reservoir, merged: Merged) -> Merged {
    let light = evaluate_light(surface, load_light(own.light));
    let total = importance_of(surface, merged.reservoir.light) * merged.reservoir.weight;
    if frame.still == 0u && own.visible && light.importance > OUTSHINES * total {
        let reservoir = Reservoir(own.light, 1.0 + total / light.importance, 2.0, true);
        return Merged(reservoir, add_lighting(merged.lighting, light.lighting, 1.0));
    }
    return merged;
}

// The most confidence that history may keep. MIS would stay unbiased with more, but where the surface has
// turned, or the light counts for much more or less than it did, the result would be a firefly.
fn trust_in(past: Past, surface: Surface) -> f32 {
    let bend = 1.0 - dot(surface.normal, past.surface.normal);
    let held = load_previous_light(past.reservoir.light);
    let then = evaluate_light(past.surface, held).importance;
    let now = importance_of(surface, twin_index(past.reservoir.light, held));
    let stops = select(0.0, log2(now / then), min(now, then) > 0.0);
    return 1.0 / max(10.0 * bend + 0.8 * stops * stops, 1e-3);
}
