// Alpha testing for shadow rays. A kernel cannot index textures, so every cut-out material's alpha is
// copied into one buffer, by bake_cutout.wesl. The buffer holds two kinds of record:
//   triangle  the offset of its mask, then the three corners' texture coordinates (6 × f32)
//   mask      width, height, the two wrap modes, the cutoff (f32), then one byte a texel

var<storage> cutout_data: array<u32>;

const MASK_HEADER_WORDS = 5u;
const WRAP_CLAMP = 0u;
const WRAP_MIRROR = 2u;

fn cutout_pair(offset: u32) -> vec2u {
    return vec2u(cutout_data[offset], cutout_data[offset + 1u]);
}

// The same bilinear test that the G-buffer makes, so that shadows match what is seen.
fn is_solid(triangle: u32, barycentrics: vec2f) -> bool {
    let mask = cutout_data[triangle];
    let uv = bitcast<vec2f>(cutout_pair(triangle + 1u)) * (1.0 - barycentrics.x - barycentrics.y)
        + bitcast<vec2f>(cutout_pair(triangle + 3u)) * barycentrics.x
        + bitcast<vec2f>(cutout_pair(triangle + 5u)) * barycentrics.y;
    let size = vec2f(cutout_pair(mask));
    let modes = cutout_pair(mask + 2u);
    let position = uv * size - 0.5;
    let low = wrap_texel(floor(position), size, modes);
    let high = wrap_texel(floor(position) + 1.0, size, modes);
    let texels = vec4u(low.y, low.y, high.y, high.y) * u32(size.x) + vec4u(low.x, high.x, low.x, high.x);
    let alphas = vec4f(mask_byte(mask, texels.x), mask_byte(mask, texels.y), mask_byte(mask, texels.z), mask_byte(mask, texels.w));
    let rows = mix(alphas.xz, alphas.yw, fract(position.x));
    return mix(rows.x, rows.y, fract(position.y)) >= 255.0 * bitcast<f32>(cutout_data[mask + 4u]);
}

fn wrap_texel(texel: vec2f, size: vec2f, modes: vec2u) -> vec2u {
    let period = select(size, 2.0 * size, modes == vec2u(WRAP_MIRROR));
    let repeated = texel - period * floor((texel + 0.5) / period);
    let mirrored = min(repeated, 2.0 * size - 1.0 - repeated);
    return vec2u(clamp(select(mirrored, texel, modes == vec2u(WRAP_CLAMP)), vec2f(0.0), size - 1.0));
}

fn mask_byte(mask: u32, texel: u32) -> f32 {
    return f32((cutout_data[mask + MASK_HEADER_WORDS + (texel >> 2u)] >> ((texel & 3u) * 8u)) & 255u);
}
