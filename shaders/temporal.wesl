// Temporal reuse: merges each pixel's new reservoir with the one that its surface had last frame.

import package::lib::frame::{TEMPORAL_STREAM, frame, pixel_index, seed_pixel};
import package::lib::lights::{load_light, load_previous_light, twin_index};
import package::lib::motion::load_motion;
import package::lib::rays::{FROM_LAST_FRAME, ray_from};
import package::lib::reservoir::{Reservoir, pack_reservoir, unpack_reservoir};
import package::lib::reuse::{Neighbor, Pairing, finish_merge, is_similar, merge_neighbor, mutual_visibility, request_reuse_ray, start_merge};
import package::lib::surface::{Surface, load_previous_surface, load_surface};
import package::lib::thread::{Thread, start_thread};

var<storage, read_write> reservoirs: array<vec2u>;
var<storage> history: array<vec2u>;

@if(!requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let own = unpack_reservoir(reservoirs[pixel_index(pixel)]);
    let pairing = find_history(pixel, surface, own);
    if pairing.usable {
        var rng = seed_pixel(pixel, TEMPORAL_STREAM);
        var merge = start_merge(surface, own, 1u);
        merge_neighbor(&merge, pairing.neighbor, mutual_visibility(pixel, 0u), &rng);
        reservoirs[pixel_index(pixel)] = pack_reservoir(finish_merge(merge, &rng).reservoir);
    }
}

// Which of the pairing's two rays to ask.
@if(requestRays) var<uniform> step: vec4u;

@if(requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let own = unpack_reservoir(reservoirs[pixel_index(pixel)]);
    request_reuse_ray(pixel, thread.lane, step.y, surface, own, find_history(pixel, surface, own), false);
}

fn find_history(pixel: vec2u, surface: Surface, own: Reservoir) -> Pairing {
    // Left of the screen or above it, this wraps to a pixel far off the other side.
    let previous_pixel = vec2u(vec2i(floor(vec2f(pixel) + 0.5 + load_motion(min(pixel, frame.size - 1u)))));
    let previous_surface = load_previous_surface(previous_pixel);
    var previous = unpack_reservoir(history[pixel_index(previous_pixel)]);
    // The cap keeps old samples from outweighing new ones for ever.
    previous.confidence = min(previous.confidence, frame.history_cap);

    // Lights come, go and change places in the list, so both indices are carried across.
    let previous_light = load_previous_light(previous.light);
    let own_light_then = twin_index(own.light, load_light(own.light));
    previous.light = twin_index(previous.light, previous_light);
    @if(!tracedVisibility) { previous.visible &= frame.still != 0u; }

    let neighbor = Neighbor(previous_surface, previous, previous_light, load_previous_light(own_light_then));
    return Pairing(is_similar(surface, previous_surface), neighbor, ray_from(previous_pixel) | FROM_LAST_FRAME, own_light_then);
}
