// Checking history against moving shadows, with one ray.
//
// A reservoir's estimate is far too bright a frame later if a strong light's shadow has arrived. Testing the
// reservoir's own light misses that whenever it happens to hold a weak one, and the result is a firefly that
// lives as long as the history. So each pixel also remembers the strongest light that it has seen. If that
// gives much of the estimate, it is the one tested: the witness.

import package::lib::frame::{frame, pixel_index, rests_this_frame};
import package::lib::history::{Past, find_past};
import package::lib::light_layout::NO_LIGHT;
import package::lib::lights::{evaluate_light, importance_of, load_previous_light, twin_index};
import package::lib::rays::{WITNESS_RAY, blocked_rays, ray_from, request_ray, was_blocked};
import package::lib::reservoir::unpack_reservoir;
import package::lib::shadow_notes::{note_sample, previous_shadow_notes, shadow_notes};
import package::lib::surface::{Surface, load_surface};
import package::lib::thread::{Thread, start_thread};

var<storage> reservoirs: array<vec2u>;

const STRONG_SHARE = 0.4;

@if(requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let summons = summon_witness(pixel, surface, find_past(pixel, surface));
    request_ray(pixel, thread.lane, WITNESS_RAY, ray_from(pixel), select(NO_LIGHT, summons.witness, summons.open));
}

// Brings the pixel's notes up to date. History that no longer holds is marked as if its ray was blocked.
@if(!requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let past = find_past(pixel, surface);
    if !past.exists {
        return;
    }
    let index = pixel_index(pixel);
    let summons = summon_witness(pixel, surface, past);
    let holds = !summons.refuted & !was_blocked(pixel, WITNESS_RAY);
    let notes = shadow_notes[index];
    if !holds || summons.strongest != notes.blocked {
        shadow_notes[index] = note_sample(notes, surface, select(summons.witness, summons.strongest, holds), holds);
    }
    blocked_rays[index] |= u32(!holds) << WITNESS_RAY;
}

struct Summons {
    witness: u32,
    strongest: u32,
    // Whether the witness needs a ray.
    open: bool,
    // The history is known to be wrong without one.
    refuted: bool,
}

fn summon_witness(pixel: vec2u, surface: Surface, past: Past) -> Summons {
    let strongest_index = select(NO_LIGHT, previous_shadow_notes[select(0u, pixel_index(past.pixel), past.exists)].strongest & NO_LIGHT, past.exists);
    let held = load_previous_light(past.reservoir.light);
    let total = evaluate_light(past.surface, held).importance * past.reservoir.weight;
    let strongest = load_previous_light(strongest_index);
    let strongest_now = twin_index(strongest_index, strongest);
    let is_strong = evaluate_light(past.surface, strongest).importance > STRONG_SHARE * total;
    let witness = select(twin_index(past.reservoir.light, held), strongest_now, is_strong);

    // This frame's candidate has had its ray, and may be the same light.
    let own = unpack_reservoir(reservoirs[pixel_index(pixel)]);
    let doubtful = past.exists & (frame.still == 0u) & (past.reservoir.weight > 0.0);
    let answered = (witness == own.light) & (own.visible | (own.weight == 0.0));
    let out_of_reach = importance_of(surface, witness) <= 0.0;
    let has_ray = (frame.checkerboard == 0u) | rests_this_frame(pixel);
    return Summons(witness, strongest_now, doubtful & !answered & !out_of_reach & has_ray, doubtful & (out_of_reach | (answered & !own.visible)));
}
