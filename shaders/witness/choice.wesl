// Checking history against moving shadows, with one ray.
//
// When a strong light's shadow arrives, last frame's estimate is far too bright. A ray to the reservoir's own light
// misses that if the reservoir happens to hold a weak light, and leaves a firefly for as long as the history lasts.
// So each pixel also remembers the strongest light that it has seen, and tests that one if it gives much of the
// estimate. The light that is tested is called the witness.

import package::lib::frame::{frame, pixel_index, rests_this_frame};
import package::lib::lights::evaluate::{evaluate_light, importance_of, reflect_arrival};
import package::lib::lights::layout::{LightSample, NO_LIGHT, sample_of};
import package::lib::lights::shapes::arrive_sharply;
import package::lib::lights::storage::{load_previous_light, twin_sample};
import package::lib::restir::history::Past;
import package::lib::restir::reservoir::{PackedReservoir, unpack_reservoir};
import package::lib::restir::shadow_notes::previous_shadow_notes;
import package::lib::surface::gbuffer::Surface;

var<storage> reservoirs: array<PackedReservoir>;

const STRONG_SHARE = 0.4;

struct WitnessChoice {
    witness: LightSample,
    strongest: LightSample,
    needs_ray: bool,
    // The history is known to be wrong without a ray.
    refuted: bool,
}

fn choose_witness(pixel: vec2u, surface: Surface, past: Past) -> WitnessChoice {
    let noted = previous_shadow_notes[select(0u, pixel_index(past.pixel), past.exists)].strongest & NO_LIGHT;
    let strongest_then = sample_of(select(NO_LIGHT, noted, past.exists), 0u);
    let held = load_previous_light(past.reservoir.sample);
    let total = evaluate_light(past.surface, held).importance * past.reservoir.weight;
    let strongest = load_previous_light(strongest_then);
    let strongest_now = twin_sample(strongest_then, strongest);
    let is_strong = reflect_arrival(past.surface, arrive_sharply(strongest, past.surface.position)).importance > STRONG_SHARE * total;
    let witness = select(twin_sample(past.reservoir.sample, held), strongest_now, is_strong);

    // This frame's candidate has had its ray, and may be the same light.
    let own = unpack_reservoir(reservoirs[pixel_index(pixel)]);
    let doubtful = past.exists & (frame.still == 0u) & (past.reservoir.weight > 0.0);
    let answered = all(witness == own.sample) & (own.visible | (own.weight == 0.0));
    let out_of_reach = importance_of(surface, witness) <= 0.0;
    let has_ray = (frame.checkerboard == 0u) | rests_this_frame(pixel);
    let needs_ray = doubtful && !answered && !out_of_reach && has_ray;
    let refuted = doubtful && (out_of_reach || (answered && !own.visible));
    return WitnessChoice(witness, strongest_now, needs_ray, refuted);
}
