// Takes in the answer for each pixel's candidate. A shadowed light loses its weight, so that reuse spreads
// only lights that someone has seen. With several samples a frame, their winners are resampled into one.

import package::lib::frame::{GUIDE_STREAM, VISIBILITY_STREAM, frame, on_screen, pixel_index, seed_pixel};
import package::lib::guide::update_guide;
import package::lib::light_layout::NO_LIGHT;
import package::lib::lighting::{add_lighting, Lighting, pack_lighting, unpack_lighting};
import package::lib::lights::{evaluate_light, load_light};
import package::lib::math::ratio;
import package::lib::random::random;
import package::lib::rays::{CANDIDATE_RAY, was_blocked};
import package::lib::reservoir::{Reservoir, offer, pack_reservoir, unpack_reservoir};
import package::lib::shading::lighting;
import package::lib::surface::load_surface;
import package::lib::thread::{Thread, start_thread};

var<storage> candidates: array<vec2u>;
var<storage, read_write> reservoirs: array<vec2u>;
var<uniform> sample_index: vec4u;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let index = pixel_index(pixel);
    var reservoir = unpack_reservoir(candidates[index]);
    @if(guided) {
        var rng = seed_pixel(pixel, GUIDE_STREAM);
        let traced = select(NO_LIGHT, reservoir.light, on_screen(pixel));
        update_guide(pixel, thread.lane, traced, !was_blocked(pixel, CANDIDATE_RAY), &rng);
    }
    if !on_screen(pixel) {
        return;
    }

    let surface = load_surface(pixel);
    let contribution = evaluate_light(surface, load_light(reservoir.light));
    reservoir.weight /= f32(frame.samples);
    @if(testCandidates) { reservoir.visible = true; }
    if was_blocked(pixel, CANDIDATE_RAY) || contribution.importance <= 0.0 {
        reservoir = Reservoir(NO_LIGHT, 0.0, reservoir.confidence, false);
    }

    // Every sample is shaded, not only the one that survives.
    var earlier_lighting: Lighting;
    if sample_index.x > 0u {
        earlier_lighting = unpack_lighting(lighting[index]);
    }
    lighting[index] = pack_lighting(add_lighting(earlier_lighting, contribution.lighting, reservoir.weight));

    if sample_index.x > 0u {
        var rng = seed_pixel(pixel, VISIBILITY_STREAM + sample_index.x);
        let earlier = unpack_reservoir(reservoirs[index]);
        var importance = evaluate_light(surface, load_light(earlier.light)).importance;
        var weight_sum = importance * earlier.weight;
        if offer(&weight_sum, contribution.importance * reservoir.weight, random(&rng)) {
            importance = contribution.importance;
        } else {
            reservoir = earlier;
        }
        reservoir.weight = ratio(weight_sum, importance);
    }
    reservoirs[index] = pack_reservoir(reservoir);
}
