// Merging a pixel's reservoir with those of its neighbours in time and space.

import package::lib::frame::frame;
import package::lib::light_layout::NO_LIGHT;
import package::lib::lights::{evaluate_light, load_light};
import package::lib::math::ratio;
import package::lib::random::random;
import package::lib::reservoir::{Reservoir, offer};
import package::lib::surface::Surface;

struct Merge {
    chosen: Reservoir,
    chosen_importance: f32,
    weight_sum: f32,
    confidence: f32,
}

// Whether two surfaces are alike enough to want the same lights.
fn is_similar(surface: Surface, other: Surface) -> bool {
    let gap = dot(other.position - surface.position, frame.camera.forward);
    return other.exists & (abs(gap) <= frame.depth_threshold * abs(surface.depth)) & (dot(surface.normal, other.normal) > frame.normal_threshold);
}

// Offers a reservoir's light as one candidate that stands for all that the reservoir has seen.
fn merge_reservoir(merge: ptr<function, Merge>, surface: Surface, reservoir: Reservoir, rng: ptr<function, u32>) {
    let importance = evaluate_light(surface, load_light(reservoir.light)).importance;
    var weight_sum = (*merge).weight_sum;
    if offer(&weight_sum, reservoir.confidence * importance * reservoir.weight, random(rng)) {
        (*merge).chosen = reservoir;
        (*merge).chosen_importance = importance;
    }
    (*merge).weight_sum = weight_sum;
    (*merge).confidence += reservoir.confidence;
}

fn finish_merge(merge: Merge) -> Reservoir {
    let weight = ratio(merge.weight_sum, merge.confidence * merge.chosen_importance);
    return Reservoir(select(NO_LIGHT, merge.chosen.light, weight > 0.0), weight, merge.confidence, merge.chosen.visible);
}
