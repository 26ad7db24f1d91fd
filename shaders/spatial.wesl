// Spatial reuse: merges each pixel's reservoir with those of a few random pixels nearby.

import package::lib::color::lighting::{pack_lighting, unpack_lighting};
import package::lib::color::shading::lighting;
import package::lib::frame::{NEIGHBOR_STREAM, SPATIAL_STREAM, frame, on_screen, pixel_index, seed_pixel};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::lights::evaluate::importance_of;
import package::lib::math::basics::PI;
import package::lib::math::random::random;
import package::lib::rays::queue::ray_from;
import package::lib::restir::reservoir::{PackedReservoir, Reservoir, SETTLED_CONFIDENCE, pack_reservoir, unpack_reservoir};
import package::lib::restir::reuse::{Neighbor, Pairing, finish_merge, is_similar, merge_neighbor, mutual_visibility, request_reuse_ray, start_merge};
import package::lib::surface::gbuffer::{Surface, load_surface};

var<storage> source: array<PackedReservoir>;
@if(!requestRays) var<storage, read_write> destination: array<PackedReservoir>;
// Which of the frame's spatial passes this is, and which ray to ask.
var<uniform> step: vec4u;

@if(!requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if !on_screen(pixel) {
        return;
    }
    let index = pixel_index(pixel);
    let own = unpack_reservoir(source[index]);
    let neighbors = neighbor_count(own);

    var rng = seed_pixel(pixel, SPATIAL_STREAM + step.x);
    var merge = start_merge(own, neighbors);
    for (var i = 0u; i < neighbors; i++) {
        var pairing = find_neighbor(pixel, own, i);
        // Loaded again each time round: holding two surfaces at once would halve the occupancy.
        let surface = load_surface(pixel);
        @if(witnessed) { pairing.usable &= is_lit_alike(surface, own, pairing.neighbor); }
        if pairing.usable {
            merge_neighbor(&merge, surface, pairing.neighbor, mutual_visibility(pixel, i), &rng);
        }
    }
    let merged = finish_merge(merge, load_surface(pixel), unpack_lighting(lighting[index]), &rng);
    destination[index] = pack_reservoir(merged.reservoir);
    @if(shadeAll) { lighting[index] = pack_lighting(merged.lighting); }
}

@if(requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let own = unpack_reservoir(source[pixel_index(pixel)]);
    var pairing = find_neighbor(pixel, own, step.y >> 1u);
    pairing.usable &= (step.y >> 1u) < neighbor_count(own);
    request_reuse_ray(pixel, thread.lane, step.y, load_surface(pixel), own, pairing);
}

// A pixel that has just come into view leans harder on its neighbours.
fn neighbor_count(own: Reservoir) -> u32 {
    return select(frame.neighbors, frame.disoccluded_neighbors, own.confidence < SETTLED_CONFIDENCE);
}

// A random pixel of the disc, never the centre.
fn find_neighbor(pixel: vec2u, own: Reservoir, index: u32) -> Pairing {
    var rng = seed_pixel(pixel, NEIGHBOR_STREAM + step.x * 16u + index);
    let angle = 2.0 * PI * random(&rng);
    let distance = max(frame.radius * sqrt(random(&rng)), 1.0);
    let other_pixel = vec2u(vec2i(pixel) + vec2i(round(distance * vec2f(cos(angle), sin(angle)))));

    let other_surface = load_surface(other_pixel);
    var other = unpack_reservoir(source[select(0u, pixel_index(other_pixel), other_surface.exists)]);
    @if(!tracedVisibility) { other.visible = own.visible & all(other.sample == own.sample); }
    let neighbor = Neighbor(other, importance_of(other_surface, other.sample), importance_of(other_surface, own.sample));
    return Pairing(is_similar(load_surface(pixel), other_surface), neighbor, ray_from(other_pixel), own.sample);
}

const MAX_BRIGHTNESS_RATIO = 1.6;

// Two pixels whose own rays found them about equally bright have no strong shadow between them. So their
// lights can be shared with no ray, and whatever error that brings is bounded by the ratio.
fn is_lit_alike(surface: Surface, own: Reservoir, neighbor: Neighbor) -> bool {
    let brightness = importance_of(surface, own.sample) * own.weight;
    let there = neighbor.theirs_there * neighbor.reservoir.weight;
    let here = importance_of(surface, neighbor.reservoir.sample) * neighbor.reservoir.weight;
    return max(max(there, here), brightness) <= MAX_BRIGHTNESS_RATIO * min(min(there, here), brightness);
}
