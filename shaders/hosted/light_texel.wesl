// What the host is given for each pixel, in 16 bytes: the light that leaves the surface, and enough of the surface to
// tell whether a fragment lies on it.
//   x  depth (24 bits), the radiance's exponent (8); 0 where there is no surface
//   y  red and green, f16
//   z  blue, f16; the face normal in the camera's space (16 bits)
//   w  base colour

import package::lib::math::packing::{from_wide_color, pack_albedo, pack_direction, pack_half4, to_wide_color, unpack_albedo, unpack_direction, unpack_half4};

struct LightTexel {
    radiance: vec3f,
    depth: f32,
    face_normal: vec3f,
    base_color: vec3f,
}

fn pack_light_texel(texel: LightTexel) -> vec4u {
    let wide = to_wide_color(texel.radiance);
    let halves = pack_half4(vec4f(wide.rgb, 0.0));
    let direction = pack_direction(texel.face_normal);
    let coarse_direction = ((direction >> 4u) & 0xffu) | ((direction >> 16u) << 8u);
    let depth = (bitcast<u32>(texel.depth) + 0x80u) & 0xffffff00u;
    return vec4u(depth | u32(wide.a), halves.x, halves.y | (coarse_direction << 16u), pack_albedo(texel.base_color));
}

fn unpack_light_texel(words: vec4u) -> LightTexel {
    let wide = vec4f(unpack_half4(vec2u(words.y, words.z & 0xffffu)).rgb, f32(words.x & 0xffu));
    let direction = (((words.z >> 16u) & 0xffu) << 4u) | ((words.z >> 24u) << 16u) | 0x7007u;
    return LightTexel(from_wide_color(wide), bitcast<f32>(words.x & 0xffffff00u), unpack_direction(direction), unpack_albedo(words.w));
}
