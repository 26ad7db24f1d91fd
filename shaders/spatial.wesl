// Spatial reuse: merges each pixel's reservoir with those of a few random pixels nearby.

import package::lib::frame::{NEIGHBOR_STREAM, SPATIAL_STREAM, frame, on_screen, pixel_index, seed_pixel};
import package::lib::math::PI;
import package::lib::random::random;
import package::lib::reservoir::{pack_reservoir, unpack_reservoir};
import package::lib::reuse::{Merge, finish_merge, is_similar, merge_reservoir};
import package::lib::surface::load_surface;
import package::lib::thread::{Thread, start_thread};

var<storage> source: array<vec2u>;
var<storage, read_write> destination: array<vec2u>;
// Which of the frame's spatial passes this is.
var<uniform> step: vec4u;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if !on_screen(pixel) {
        return;
    }
    let surface = load_surface(pixel);
    let own = unpack_reservoir(source[pixel_index(pixel)]);
    var rng = seed_pixel(pixel, SPATIAL_STREAM + step.x);
    var merge: Merge;
    merge_reservoir(&merge, surface, own, &rng);

    for (var i = 0u; i < select(0u, frame.neighbors, surface.exists); i++) {
        let neighbor_pixel = find_neighbor(pixel, i);
        if is_similar(surface, load_surface(neighbor_pixel)) {
            var neighbor = unpack_reservoir(source[pixel_index(neighbor_pixel)]);
            neighbor.visible = own.visible & (neighbor.light == own.light);
            merge_reservoir(&merge, surface, neighbor, &rng);
        }
    }
    destination[pixel_index(pixel)] = pack_reservoir(finish_merge(merge));
}

// A random pixel of the disc, never the centre.
fn find_neighbor(pixel: vec2u, neighbor: u32) -> vec2u {
    var rng = seed_pixel(pixel, NEIGHBOR_STREAM + step.x * 16u + neighbor);
    let angle = 2.0 * PI * random(&rng);
    let distance = max(frame.radius * sqrt(random(&rng)), 1.0);
    return vec2u(vec2i(pixel) + vec2i(round(distance * vec2f(cos(angle), sin(angle)))));
}
