// Temporal reuse: merges each pixel's new reservoir with the one that its surface had last frame.

import package::lib::frame::{TEMPORAL_STREAM, frame, pixel_index, seed_pixel};
import package::lib::lights::{load_previous_light, twin_index};
import package::lib::motion::load_motion;
import package::lib::reservoir::{pack_reservoir, unpack_reservoir};
import package::lib::reuse::{Merge, finish_merge, is_similar, merge_reservoir};
import package::lib::surface::{load_previous_surface, load_surface};
import package::lib::thread::{Thread, start_thread};

var<storage, read_write> reservoirs: array<vec2u>;
var<storage> history: array<vec2u>;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    if !surface.exists {
        return;
    }
    // Left of the screen or above it, this wraps to a pixel far off the other side.
    let previous_pixel = vec2u(vec2i(floor(vec2f(pixel) + 0.5 + load_motion(pixel))));
    if !is_similar(surface, load_previous_surface(previous_pixel)) {
        return;
    }

    // The cap keeps old samples from outweighing new ones for ever.
    var previous = unpack_reservoir(history[pixel_index(previous_pixel)]);
    previous.confidence = min(previous.confidence, frame.history_cap);
    previous.light = twin_index(previous.light, load_previous_light(previous.light));
    previous.visible &= frame.still != 0u;

    var rng = seed_pixel(pixel, TEMPORAL_STREAM);
    var merge: Merge;
    merge_reservoir(&merge, surface, unpack_reservoir(reservoirs[pixel_index(pixel)]), &rng);
    merge_reservoir(&merge, surface, previous, &rng);
    reservoirs[pixel_index(pixel)] = pack_reservoir(finish_merge(merge));
}
