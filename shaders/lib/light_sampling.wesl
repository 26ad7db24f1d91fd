// Where candidates come from.

import package::lib::light_layout::{Light, light_set};
import package::lib::lights::lights;
import package::lib::random::random_index;

struct Candidate {
    index: u32,
    light: Light,
    inverse_probability: f32,
}

fn draw_candidate(rng: ptr<function, u32>) -> Candidate {
    let index = random_index(rng, light_set.count);
    return Candidate(index, lights[light_set.first + index], f32(light_set.count));
}
