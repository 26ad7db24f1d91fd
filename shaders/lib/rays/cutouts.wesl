// Alpha testing for shadow rays. A kernel cannot index textures, so every see-through material's alpha is
// copied into one buffer, by bake_cutout.wesl. The buffer holds:
//   owners     from word 1, for each part of the merged tree: the offset of its mask or 0, and HAS_LEFT
//   records    a Record for each see-through triangle: its owner, and its corners' texture coordinates
//   masks      as in Mask below
//   texels     one byte each

import package::lib::math::random::{hash, unit_float};
import package::lib::math::wrapping::wrap_texel;

var<storage> cutout_data: array<u32>;

// The part is hidden, gone or somewhere else now.
const HAS_LEFT = 0x80000000u;

// Read word by word, by record_coordinates.
struct Record {
    owner: u32,
    coordinates: array<f32, 6>,
}

// Read word by word, at the offsets below.
struct Mask {
    width: u32,
    height: u32,
    wrap_u: u32,
    wrap_v: u32,
    texels: u32,
    // The least texel that is solid, from 0 to 255.
    cutoff: f32,
    // Negative unless the material is blended.
    opacity: f32,
    // Columns of the UV transform.
    along_u: vec2f,
    along_v: vec2f,
    offset: vec2f,
}

const SIZE = 0u;
const WRAP_MODES = 2u;
const TEXELS = 4u;
const CUTOFF = 5u;
const OPACITY = 6u;
const TRANSFORM = 8u;

// A blended surface stops a ray at random. The random number is a hash of this, the point of the ray's light sample,
// so a sample that reuse tests again gets the same answer. With 0, blended surfaces stop nothing.
var<private> ray_seed: u32;

fn cutout_pair(offset: u32) -> vec2u {
    return vec2u(cutout_data[offset], cutout_data[offset + 1u]);
}

fn cutout_vector(offset: u32) -> vec2f {
    return bitcast<vec2f>(cutout_pair(offset));
}

fn record_coordinates(record: u32, barycentrics: vec2f) -> vec2f {
    return cutout_vector(record + 1u) * (1.0 - barycentrics.x - barycentrics.y) + cutout_vector(record + 3u) * barycentrics.x + cutout_vector(record + 5u) * barycentrics.y;
}

// The same bilinear test that the G-buffer makes, so that shadows match what is seen.
// Blended surfaces with the same `layer` use the same random number.
fn is_solid(mask: u32, coordinates: vec2f, layer: u32) -> bool {
    let uv = cutout_vector(mask + TRANSFORM) * coordinates.x + cutout_vector(mask + TRANSFORM + 2u) * coordinates.y + cutout_vector(mask + TRANSFORM + 4u);
    let size = vec2f(cutout_pair(mask + SIZE));
    let modes = cutout_pair(mask + WRAP_MODES);
    let position = uv * size - 0.5;
    let low = wrap_texel(floor(position), size, modes);
    let high = wrap_texel(floor(position) + 1.0, size, modes);
    let texels = vec4u(low.y, low.y, high.y, high.y) * u32(size.x) + vec4u(low.x, high.x, low.x, high.x);
    let first = cutout_data[mask + TEXELS];
    let alphas = vec4f(mask_byte(first, texels.x), mask_byte(first, texels.y), mask_byte(first, texels.z), mask_byte(first, texels.w));
    let rows = mix(alphas.xz, alphas.yw, fract(position.x));
    let alpha = mix(rows.x, rows.y, fract(position.y));
    let opacity = bitcast<f32>(cutout_data[mask + OPACITY]);
    if opacity >= 0.0 && passes_through(alpha * opacity, layer) {
        return false;
    }
    return alpha >= bitcast<f32>(cutout_data[mask + CUTOFF]);
}

// `opacity` is from 0 to 255. Until the kernels for blending are ready, such a surface is not there.
fn passes_through(opacity: f32, layer: u32) -> bool {
    @if(blending) { return ray_seed == 0u || opacity <= 255.0 * unit_float(hash(ray_seed ^ hash(layer))); }
    @else { return true; }
}

fn mask_byte(first: u32, texel: u32) -> f32 {
    return f32((cutout_data[first + (texel >> 2u)] >> ((texel & 3u) * 8u)) & 255u);
}
