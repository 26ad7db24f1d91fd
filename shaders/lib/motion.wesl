// The G-buffer's second target, 4 bytes a pixel, or 8 if the scene has emission.
//   x  the motion vector: pixels from here to where the point was last frame, without jitter, 2 × f16
//   y  emitted radiance

import package::lib::packing::{pack_rgbe, unpack_rgbe};

var motion_and_emission: texture_2d<u32>;

fn pack_motion_and_emission(motion: vec2f, emission: vec3f) -> vec2u {
    return vec2u(pack2x16float(clamp(motion, vec2f(-6e4), vec2f(6e4))), pack_rgbe(emission));
}

fn load_motion(pixel: vec2u) -> vec2f {
    return unpack2x16float(textureLoad(motion_and_emission, pixel, 0).x);
}

fn load_emission(pixel: vec2u) -> vec3f {
    return unpack_rgbe(textureLoad(motion_and_emission, pixel, 0).y);
}
