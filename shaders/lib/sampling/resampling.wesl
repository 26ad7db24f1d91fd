// Resampled importance sampling (Talbot 2005): look at a few lights, and keep one in proportion to what it
// would give.

import package::lib::frame::frame;
import package::lib::lights::evaluate::{evaluate_light, reflect_light};
import package::lib::lights::layout::{LightSample, NO_LIGHT, NO_SAMPLE, UNEXPECTED, light_of, point_of, sample_of};
import package::lib::lights::points::draw_point;
import package::lib::lights::shapes::is_all_or_nothing;
import package::lib::math::random::random;
import package::lib::rays::tints::CLEAR;
import package::lib::restir::reservoir::{Reservoir, offer, offer_in_turn};
import package::lib::sampling::light_grid::{LISTED_LIGHTS, cell_of, light_grid};
import package::lib::sampling::open_sky::OpenSky;
import package::lib::sampling::samplers::draw_candidate;
import package::lib::sampling::scoring::{SCORE_PER_IMPORTANCE, Scoring, prepare_scoring, score_pair};
import package::lib::surface::gbuffer::Surface;

// A light that is more important than the `ceiling` is probably in shadow, and scores little more.
const NO_CEILING = 1e35;
const SLOPE_ABOVE_CEILING = 0.05;

struct ScoredPair {
    indices: vec2u,
    scores: vec2f,
    // Score over probability.
    weights: vec2f,
}

// Two at a time, since a GPU does two f16 operations for the price of one.
fn draw_pair(surface: Surface, scoring: Scoring, ceiling: f32, i: u32, offset: f32, rng: ptr<function, u32>) -> ScoredPair {
    let first = draw_candidate(surface, f32(i) + offset, rng);
    let second = draw_candidate(surface, f32(i + 1u) + offset, rng);
    var scores = score_pair(scoring, first.light, second.light);
    // The likeness knows nothing of their highlights.
    @if(coatings) {
        if surface.layers.present {
            scores = SCORE_PER_IMPORTANCE * vec2f(evaluate_light(surface, first.light).importance, evaluate_light(surface, second.light).importance);
        }
    }
    scores.y *= f32(i + 1u < frame.candidates);
    @if(guided) { scores = min(scores, SCORE_PER_IMPORTANCE * ceiling + SLOPE_ABOVE_CEILING * scores); }
    return ScoredPair(vec2u(first.index, second.index), scores, scores * vec2f(first.inverse_probability, second.inverse_probability));
}

// Both `numbers` are in [0, 1): x places the candidates within their strata, and y picks among them.
@if(!mixedLights)
fn resample_candidates(surface: Surface, ceiling: f32, numbers: vec2f, rng: ptr<function, u32>) -> Reservoir {
    let scoring = prepare_scoring(surface);
    var chosen = NO_LIGHT;
    var chosen_score = 1.0;
    var weight_sum = 0.0;
    var choice = numbers.y;
    for (var i = 0u; i < frame.candidates; i += 2u) {
        let pair = draw_pair(surface, scoring, ceiling, i, numbers.x, rng);
        for (var half = 0u; half < 2u; half++) {
            // A tile's lights come in spatial order, so choices that are spread evenly give lights that are.
            @if(tileSampler) let taken = offer_in_turn(&weight_sum, pair.weights[half], &choice);
            @else let taken = offer(&weight_sum, pair.weights[half], random(rng));
            chosen = select(chosen, pair.indices[half], taken);
            chosen_score = select(chosen_score, pair.scores[half], taken);
        }
    }
    return finish_resampling(chosen, weight_sum / (f32(frame.candidates) * chosen_score));
}

// The same for lights of any kind. A candidate also gets a point, and its score is the target function itself.
@if(mixedLights)
fn resample_candidates(surface: Surface, ceiling: f32, numbers: vec2f, rng: ptr<function, u32>) -> Reservoir {
    var chosen = NO_SAMPLE;
    var chosen_score = 1.0;
    var weight_sum = 0.0;
    var choice = numbers.y;
    var sky = OpenSky();
    @if(guided) { sky = light_grid[cell_of(surface, vec3f(random(rng), 0.5, 0.5))].sky; }
    var point_numbers = vec3f(random(rng), random(rng), random(rng));
    for (var i = 0u; i < frame.candidates; i++) {
        let candidate = draw_candidate(surface, f32(i) + numbers.x, rng);
        // Roberts's R3 sequence, so that several candidates on one light cover it evenly.
        point_numbers = fract(point_numbers + vec3f(0.8191725, 0.6710436, 0.5497005));
        let drawn = draw_point(candidate.light, surface, sky, point_numbers);
        var score = reflect_light(surface, candidate.light, drawn.arrival).importance * drawn.factor;
        if is_all_or_nothing(candidate.light) {
            score = min(score, ceiling + SLOPE_ABOVE_CEILING * score);
        }
        if offer_in_turn(&weight_sum, score * candidate.inverse_probability * drawn.inverse_density, &choice) {
            chosen = sample_of(candidate.index, drawn.point);
            chosen_score = score;
        }
    }
    return finish_resampling(chosen, weight_sum / (f32(frame.candidates) * chosen_score));
}

// A place whose lists have room to spare sees few other lights.
const MOST_UNEXPECTED_WEIGHT = 2.0 * f32(LISTED_LIGHTS);

// An unexpected light that turns out to be seen would stand for all the hidden ones, and be a firefly. It is listed
// from then on, and drawn at its worth, so little is lost by limiting it this once.
fn finish_resampling(chosen: LightSample, weight: f32) -> Reservoir {
    @if(guided && witnessed) {
        let limited = select(weight, min(weight, MOST_UNEXPECTED_WEIGHT), light_of(chosen) >= UNEXPECTED);
        return Reservoir(sample_of(light_of(chosen) & NO_LIGHT, point_of(chosen)), limited, 1.0, false, CLEAR);
    }
    @else {
        return Reservoir(chosen, weight, 1.0, false, CLEAR);
    }
}
