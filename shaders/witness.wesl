// Checking history against moving shadows, with one ray.
//
// A reservoir's estimate is far too bright a frame later if a strong light's shadow has arrived. Testing the
// reservoir's own light misses that whenever it happens to hold a weak one, and the result is a firefly that
// lives as long as the history. So each pixel also remembers the strongest light that it has seen. If that
// gives much of the estimate, it is the one tested: the witness.

import package::lib::frame::{frame, pixel_index, rests_this_frame};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::lights::evaluate::{evaluate_light, importance_of, reflect_arrival};
import package::lib::lights::layout::{LightSample, NO_LIGHT, NO_SAMPLE, light_of, sample_of};
import package::lib::lights::shapes::arrive_sharply;
import package::lib::lights::storage::{load_previous_light, twin_sample};
import package::lib::rays::queue::{WITNESS_RAY, blocked_rays, ray_from, request_ray, was_blocked};
import package::lib::restir::history::{Past, find_past};
import package::lib::restir::reservoir::{PackedReservoir, unpack_reservoir};
import package::lib::restir::shadow_notes::{note_sample, previous_shadow_notes, shadow_notes};
import package::lib::surface::gbuffer::{Surface, load_surface};

var<storage> reservoirs: array<PackedReservoir>;

const STRONG_SHARE = 0.4;

@if(requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let summons = summon_witness(pixel, surface, find_past(pixel, surface));
    request_ray(pixel, thread.lane, WITNESS_RAY, ray_from(pixel), select(NO_SAMPLE, summons.witness, summons.open));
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
    if !holds || light_of(summons.strongest) != notes.blocked {
        shadow_notes[index] = note_sample(notes, surface, select(summons.witness, summons.strongest, holds), holds);
    }
    blocked_rays[index] |= u32(!holds) << WITNESS_RAY;
}

struct Summons {
    witness: LightSample,
    strongest: LightSample,
    // Whether the witness needs a ray.
    open: bool,
    // The history is known to be wrong without one.
    refuted: bool,
}

fn summon_witness(pixel: vec2u, surface: Surface, past: Past) -> Summons {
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
    return Summons(witness, strongest_now, doubtful & !answered & !out_of_reach & has_ray, doubtful & (out_of_reach | (answered & !own.visible)));
}
