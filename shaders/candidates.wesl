// Resampled importance sampling (Talbot 2005): each pixel looks at a few lights, keeps one in proportion
// to what it would give, and asks for a shadow ray to it.

import package::lib::frame::{CANDIDATE_STREAM, frame, on_screen, pixel_index, seed_pixel};
import package::lib::light_layout::NO_LIGHT;
import package::lib::light_sampling::draw_candidate;
import package::lib::light_tile::presample_tile;
import package::lib::random::random;
import package::lib::rays::{CANDIDATE_RAY, ray_from, request_ray};
import package::lib::reservoir::{Reservoir, empty_reservoir, offer, pack_reservoir};
import package::lib::scoring::{prepare_scoring, score_pair};
import package::lib::surface::{Surface, load_surface};
import package::lib::thread::{Thread, start_thread};

var<storage, read_write> candidates: array<vec2u>;
// Which of the frame's samples this is.
var<uniform> sample_index: vec4u;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    var rng = seed_pixel(pixel, CANDIDATE_STREAM + sample_index.x);
    @if(tileSampler) { presample_tile(pixel, thread.lane, surface, &rng); }

    var reservoir = empty_reservoir();
    if surface.exists {
        reservoir = resample_candidates(surface, &rng);
    }
    if on_screen(pixel) {
        candidates[pixel_index(pixel)] = pack_reservoir(reservoir);
    }

    var light_to_test = NO_LIGHT;
    @if(testCandidates) { light_to_test = reservoir.light; }
    request_ray(pixel, thread.lane, CANDIDATE_RAY, ray_from(pixel), light_to_test);
}

fn resample_candidates(surface: Surface, rng: ptr<function, u32>) -> Reservoir {
    let scoring = prepare_scoring(surface);
    var chosen = NO_LIGHT;
    var chosen_score = 1.0;
    var weight_sum = 0.0;
    let offset = random(rng);

    // Two at a time, since a GPU does two f16 operations for the price of one.
    for (var i = 0u; i < frame.candidates; i += 2u) {
        let first = draw_candidate(surface, f32(i) + offset, rng);
        let second = draw_candidate(surface, f32(i + 1u) + offset, rng);
        let scores = score_pair(scoring, first.light, second.light) * vec2f(1.0, f32(i + 1u < frame.candidates));
        if offer(&weight_sum, scores.x * first.inverse_probability, random(rng)) {
            chosen = first.index;
            chosen_score = scores.x;
        }
        if offer(&weight_sum, scores.y * second.inverse_probability, random(rng)) {
            chosen = second.index;
            chosen_score = scores.y;
        }
    }
    return Reservoir(chosen, weight_sum / (f32(frame.candidates) * chosen_score), 1.0, false);
}
