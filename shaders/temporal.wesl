// Temporal reuse: merges each pixel's new reservoir with the one that its surface had last frame.

import package::lib::color::lighting::{pack_lighting, unpack_lighting};
import package::lib::color::shading::lighting;
import package::lib::frame::{TEMPORAL_STREAM, frame, pixel_index, seed_pixel};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::lights::evaluate::evaluate_light;
import package::lib::lights::storage::{load_light, load_previous_light, twin_sample};
import package::lib::rays::queue::{FROM_LAST_FRAME, WITNESS_RAY, ray_from, was_blocked};
import package::lib::restir::history::{Past, find_past};
import package::lib::restir::history_guards::{admit_new_light, trust_in};
import package::lib::restir::reservoir::{PackedReservoir, Reservoir, pack_reservoir, unpack_reservoir};
import package::lib::restir::reuse::{Neighbor, Pairing, finish_merge, merge_neighbor, mutual_visibility, request_reuse_ray, start_merge};
import package::lib::surface::gbuffer::load_surface;

var<storage, read_write> reservoirs: array<PackedReservoir>;

@if(!requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let past = find_past(pixel, surface);
    if !past.exists {
        return;
    }
    @if(witnessed) {
        if was_blocked(pixel, WITNESS_RAY) {
            return;
        }
    }
    let index = pixel_index(pixel);
    let own = unpack_reservoir(reservoirs[index]);
    @if(witnessed) let bend = 1.0 - dot(surface.normal, past.surface.normal);
    var neighbor = pair_with(past, own).neighbor;
    @if(witnessed) { neighbor.reservoir.confidence = min(neighbor.reservoir.confidence, trust_in(neighbor, surface, bend)); }

    var rng = seed_pixel(pixel, TEMPORAL_STREAM);
    var merge = start_merge(own, 1u);
    merge_neighbor(&merge, surface, neighbor, mutual_visibility(pixel, 0u), &rng);
    var merged = finish_merge(merge, surface, unpack_lighting(lighting[index]), &rng);
    @if(witnessed) { merged = admit_new_light(surface, own, merged); }
    reservoirs[index] = pack_reservoir(merged.reservoir);
    @if(shadeAll) { lighting[index] = pack_lighting(merged.lighting); }
}

// Which of the pairing's two rays to ask.
@if(requestRays) var<uniform> step: vec4u;

@if(requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let past = find_past(pixel, surface);
    let own = unpack_reservoir(reservoirs[pixel_index(pixel)]);
    request_reuse_ray(pixel, thread.lane, step.y, surface, own, pair_with(past, own));
}

fn pair_with(past: Past, own: Reservoir) -> Pairing {
    // The cap keeps old samples from outweighing new ones for ever.
    var previous = past.reservoir;
    previous.confidence = min(previous.confidence, frame.history_cap);
    @if(!tracedVisibility) { previous.visible &= frame.still != 0u; }

    // Lights come, go and change places in the list, so both indices are carried across.
    let previous_light = load_previous_light(previous.sample);
    let theirs_there = evaluate_light(past.surface, previous_light).importance;
    previous.sample = twin_sample(previous.sample, previous_light);
    let own_sample_then = twin_sample(own.sample, load_light(own.sample));
    let neighbor = Neighbor(previous, theirs_there, evaluate_light(past.surface, load_previous_light(own_sample_then)).importance);
    return Pairing(past.exists, neighbor, ray_from(past.pixel) | FROM_LAST_FRAME, own_sample_then);
}
