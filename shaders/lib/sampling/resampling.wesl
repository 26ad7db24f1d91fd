// Resampled importance sampling (Talbot 2005): look at a few lights, and keep one in proportion to what it
// would give.

import package::lib::frame::frame;
import package::lib::lights::evaluate::reflect_arrival;
import package::lib::lights::layout::{NO_LIGHT, NO_SAMPLE, sample_of};
import package::lib::lights::points::draw_point;
import package::lib::lights::shapes::is_all_or_nothing;
import package::lib::math::random::random;
import package::lib::restir::reservoir::{Reservoir, offer, offer_in_turn};
import package::lib::sampling::samplers::draw_candidate;
import package::lib::sampling::scoring::{SCORE_PER_IMPORTANCE, Scoring, prepare_scoring, score_pair};
import package::lib::surface::gbuffer::Surface;

// What is known beforehand about the surface's shadows. A light that contributes always keeps some chance.
struct Hints {
    // A light more important than this is probably in shadow, and scores little more.
    ceiling: f32,
    // A light that a ray of this frame has found to be in shadow.
    blocked: u32,
}

const NO_HINTS = Hints(1e35, NO_LIGHT);
const SLOPE_ABOVE_CEILING = 0.05;

struct ScoredPair {
    indices: vec2u,
    scores: vec2f,
    // Score over probability.
    weights: vec2f,
}

// Two at a time, since a GPU does two f16 operations for the price of one.
fn draw_pair(surface: Surface, scoring: Scoring, hints: Hints, i: u32, offset: f32, rng: ptr<function, u32>) -> ScoredPair {
    let first = draw_candidate(surface, f32(i) + offset, rng);
    let second = draw_candidate(surface, f32(i + 1u) + offset, rng);
    let wanted = vec2(first.index != hints.blocked, second.index != hints.blocked && i + 1u < frame.candidates);
    var scores = select(vec2f(0.0), score_pair(scoring, first.light, second.light), wanted);
    @if(guided) { scores = min(scores, SCORE_PER_IMPORTANCE * hints.ceiling + SLOPE_ABOVE_CEILING * scores); }
    return ScoredPair(vec2u(first.index, second.index), scores, scores * vec2f(first.inverse_probability, second.inverse_probability));
}

// Both `numbers` are in [0, 1): x places the candidates within their strata, and y picks among them.
@if(!mixedLights)
fn resample_candidates(surface: Surface, hints: Hints, numbers: vec2f, rng: ptr<function, u32>) -> Reservoir {
    let scoring = prepare_scoring(surface);
    var chosen = NO_LIGHT;
    var chosen_score = 1.0;
    var weight_sum = 0.0;

    // A tile's lights come in spatial order and cost nothing to draw again. So they are summed first, and
    // picked by inverse transform: numbers that are far apart then give lights that are.
    @if(tileSampler) var goal = 0.0;
    @if(tileSampler) {
        for (var i = 0u; i < frame.candidates; i += 2u) {
            goal += dot(draw_pair(surface, scoring, hints, i, numbers.x, rng).weights, numbers.yy);
        }
    }

    for (var i = 0u; i < frame.candidates; i += 2u) {
        let pair = draw_pair(surface, scoring, hints, i, numbers.x, rng);
        for (var half = 0u; half < 2u; half++) {
            @if(tileSampler) let taken = (weight_sum <= goal) & (pair.weights[half] > 0.0);
            @if(tileSampler) { weight_sum += pair.weights[half]; }
            @if(!tileSampler) let taken = offer(&weight_sum, pair.weights[half], random(rng));
            chosen = select(chosen, pair.indices[half], taken);
            chosen_score = select(chosen_score, pair.scores[half], taken);
        }
    }
    return Reservoir(chosen, weight_sum / (f32(frame.candidates) * chosen_score), 1.0, false);
}

// The same for lights of any kind. A candidate also gets a point, and its score is the target function itself.
@if(mixedLights)
fn resample_candidates(surface: Surface, hints: Hints, numbers: vec2f, rng: ptr<function, u32>) -> Reservoir {
    var chosen = NO_SAMPLE;
    var chosen_score = 1.0;
    var weight_sum = 0.0;
    var choice = numbers.y;
    var point_numbers = vec3f(random(rng), random(rng), random(rng));
    for (var i = 0u; i < frame.candidates; i++) {
        let candidate = draw_candidate(surface, f32(i) + numbers.x, rng);
        // Roberts's R3 sequence, so that several candidates on one light cover it evenly.
        point_numbers = fract(point_numbers + vec3f(0.8191725, 0.6710436, 0.5497005));
        let drawn = draw_point(candidate.light, surface, point_numbers);
        var score = reflect_arrival(surface, drawn.arrival).importance;
        if is_all_or_nothing(candidate.light) {
            score = select(min(score, hints.ceiling + SLOPE_ABOVE_CEILING * score), 0.0, candidate.index == hints.blocked);
        }
        if offer_in_turn(&weight_sum, score * candidate.inverse_probability * drawn.inverse_density, &choice) {
            chosen = sample_of(candidate.index, drawn.point);
            chosen_score = score;
        }
    }
    return Reservoir(chosen, weight_sum / (f32(frame.candidates) * chosen_score), 1.0, false);
}
