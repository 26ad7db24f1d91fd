// The share of a light that glass lets through, in the low 27 bits of a word. The top five are free for a tag.

import package::lib::color::lighting::Lighting;
import package::lib::math::basics::max3;

const CLEAR = 0u;
const TINT_BITS = 27u;
const TINT_STEPS = 511.0;

// By its square root, which keeps dark colours apart.
fn pack_tint(share: vec3f) -> u32 {
    let steps = vec3u((1.0 - sqrt(saturate(share))) * TINT_STEPS + 0.5);
    return steps.r | (steps.g << 9u) | (steps.b << 18u);
}

fn unpack_tint(word: u32) -> vec3f {
    let root = 1.0 - vec3f((vec3u(word) >> vec3u(0u, 9u, 18u)) & vec3u(511u)) * (1.0 / TINT_STEPS);
    return root * root;
}

fn with_tag(tint: u32, tag: u32) -> u32 {
    return tint | (tag << TINT_BITS);
}

fn without_tag(word: u32) -> u32 {
    return word & ((1u << TINT_BITS) - 1u);
}

fn tint_lighting(light: Lighting, tint: u32) -> Lighting {
    @if(glass) { return Lighting(light.diffuse * unpack_tint(tint), light.specular * unpack_tint(tint)); }
    @else { return light; }
}

const MAX_TINT_GAP = 0.1;

fn tints_are_alike(a: u32, b: u32) -> bool {
    @if(glass) { return max3(abs(unpack_tint(a) - unpack_tint(b))) <= MAX_TINT_GAP; }
    @else { return true; }
}
