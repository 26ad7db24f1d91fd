// Texture wrapping by hand, for copies of textures that have no sampler of their own.

const WRAP_CLAMP = 0u;
const WRAP_MIRROR = 2u;

fn wrap_coordinates(uv: vec2f, modes: vec2u) -> vec2f {
    let mirrored = 1.0 - abs(2.0 * fract(0.5 * uv) - 1.0);
    return select(select(fract(uv), mirrored, modes == vec2u(WRAP_MIRROR)), uv, modes == vec2u(WRAP_CLAMP));
}

fn wrap_texel(texel: vec2f, size: vec2f, modes: vec2u) -> vec2u {
    let period = select(size, 2.0 * size, modes == vec2u(WRAP_MIRROR));
    let repeated = texel - period * floor((texel + 0.5) / period);
    let mirrored = min(repeated, 2.0 * size - 1.0 - repeated);
    return vec2u(clamp(select(mirrored, texel, modes == vec2u(WRAP_CLAMP)), vec2f(0.0), size - 1.0));
}
