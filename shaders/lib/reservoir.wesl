// A reservoir keeps one light out of all that a pixel has looked at.

import package::lib::light_layout::NO_LIGHT;
import package::lib::packing::{exponent_bits, inverse_power_of_two, pack_half4, power_of_two};

struct Reservoir {
    light: u32,
    // The unbiased contribution weight W: f(light) · W estimates the sum of f over all lights.
    weight: f32,
    // How many frames' worth of candidates stand behind it: M in the papers.
    confidence: f32,
    // A ray has shown that this pixel sees the light, as things stand now.
    visible: bool,
}

// A pixel with less confidence than this has only just come into view, or into other light.
const SETTLED_CONFIDENCE = 4.0;

fn empty_reservoir() -> Reservoir {
    return Reservoir(NO_LIGHT, 0.0, 0.0, false);
}

// Weighted reservoir sampling: of a stream of items, each ends up chosen in proportion to its weight.
// Returns whether this item replaces the choice so far. `uniform_random` is in [0, 1).
fn offer(weight_sum: ptr<function, f32>, weight: f32, uniform_random: f32) -> bool {
    *weight_sum += weight;
    return uniform_random * *weight_sum < weight;
}

// 8 bytes. W grows with the light count and would overflow f16, so its exponent is stored apart.
//   x  light (22 bits), unused (1), visible (1), exponent of W (8)
//   y  mantissa of W and confidence, 2 × f16
fn pack_reservoir(reservoir: Reservoir) -> vec2u {
    let exponent = exponent_bits(reservoir.weight);
    let halves = vec4f(reservoir.weight * inverse_power_of_two(exponent), min(reservoir.confidence, 6e4), 0.0, 0.0);
    return vec2u(reservoir.light | (u32(reservoir.visible) << 23u) | (exponent << 24u), pack_half4(halves).x);
}

fn unpack_reservoir(words: vec2u) -> Reservoir {
    let halves = unpack2x16float(words.y);
    return Reservoir(words.x & NO_LIGHT, halves.x * power_of_two(words.x >> 24u), halves.y, (words.x & (1u << 23u)) != 0u);
}
