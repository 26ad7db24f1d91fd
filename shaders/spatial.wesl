// Spatial reuse: merges each pixel's reservoir with those of a few random pixels nearby.

import package::lib::frame::{NEIGHBOR_STREAM, SPATIAL_STREAM, frame, on_screen, pixel_index, seed_pixel};
import package::lib::lighting::pack_lighting;
import package::lib::lights::{evaluate_light, load_light};
import package::lib::math::PI;
import package::lib::random::random;
import package::lib::rays::ray_from;
import package::lib::reservoir::{Reservoir, pack_reservoir, unpack_reservoir};
import package::lib::reuse::{Neighbor, Pairing, finish_merge, is_similar, merge_neighbor, mutual_visibility, request_reuse_ray, start_merge};
import package::lib::surface::{Surface, load_surface};
import package::lib::thread::{Thread, start_thread};

var<storage> source: array<vec2u>;
@if(!requestRays) var<storage, read_write> destination: array<vec2u>;
@if(shadeAll) var<storage, read_write> merged_lighting: array<vec4u>;
// Which of the frame's spatial passes this is, and which ray to ask.
var<uniform> step: vec4u;

@if(!requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if !on_screen(pixel) {
        return;
    }
    let surface = load_surface(pixel);
    let own = unpack_reservoir(source[pixel_index(pixel)]);
    let neighbors = neighbor_count(own);
    var rng = seed_pixel(pixel, SPATIAL_STREAM + step.x);
    var merge = start_merge(surface, own, neighbors);
    for (var i = 0u; i < neighbors; i++) {
        let pairing = find_neighbor(pixel, surface, own, i);
        if pairing.usable {
            merge_neighbor(&merge, pairing.neighbor, mutual_visibility(pixel, i), &rng);
        }
    }
    var merged = finish_merge(merge, &rng);
    @if(shadeAll && !tracedVisibility) {
        if frame.tune2.z > 0.0 {
            if !own.visible { merged.reservoir = own; }
            else if merged.borrowed.weight > 0.0 { merged.reservoir = merged.borrowed; }
        }
    }
    destination[pixel_index(pixel)] = pack_reservoir(merged.reservoir);
    @if(shadeAll) { merged_lighting[pixel_index(pixel)] = pack_lighting(merged.lighting); }
}

@if(requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let own = unpack_reservoir(source[pixel_index(pixel)]);
    var pairing = find_neighbor(pixel, surface, own, step.y >> 1u);
    pairing.usable &= (step.y >> 1u) < neighbor_count(own);
    request_reuse_ray(pixel, thread.lane, step.y, surface, own, pairing, true);
}

// A pixel with less history than this has just come into view, and leans harder on its neighbours.
const SETTLED_CONFIDENCE = 4.0;

fn neighbor_count(own: Reservoir) -> u32 {
    return select(frame.neighbors, frame.disoccluded_neighbors, own.confidence < SETTLED_CONFIDENCE);
}

// A random pixel of the disc, never the centre.
fn find_neighbor(pixel: vec2u, surface: Surface, own: Reservoir, index: u32) -> Pairing {
    var rng = seed_pixel(pixel, NEIGHBOR_STREAM + step.x * 16u + index);
    let angle = 2.0 * PI * random(&rng);
    let distance = max(frame.radius * sqrt(random(&rng)), 1.0);
    let other_pixel = vec2u(vec2i(pixel) + vec2i(round(distance * vec2f(cos(angle), sin(angle)))));

    let other_surface = load_surface(other_pixel);
    var other = unpack_reservoir(source[pixel_index(other_pixel)]);
    @if(!tracedVisibility) { other.visible = own.visible & (other.light == own.light); }
    let neighbor = Neighbor(other_surface, other, load_light(other.light), load_light(own.light));
    var usable = is_similar(surface, other_surface);
    if frame.tune2.y > 0.0 {
        let a = evaluate_light(surface, neighbor.own_light).importance * own.weight;
        let b = evaluate_light(other_surface, neighbor.light).importance * other.weight;
        usable &= max(a, b) <= frame.tune2.y * min(a, b) || min(own.confidence, other.confidence) < SETTLED_CONFIDENCE;
    }
    return Pairing(usable, neighbor, ray_from(other_pixel), own.light);
}
