// Runs in three's fragment shader for the triangle that stands in for the plain meshes.

import package::hosted::light_texel::unpack_light_texel;
import package::lib::math::packing::{unpack_albedo, unpack_direction};

// The columns are the radiance and the depth; the normal and 1 if there is a surface; the albedo for ambient light.
fn read_stand_in(light: texture_2d<u32>, surfaces: texture_2d<u32>, pixel: vec2f) -> mat4x4f {
    let words = textureLoad(light, vec2u(pixel), 0);
    let surface = textureLoad(surfaces, vec2u(pixel), 0);
    return mat4x4f(
        vec4f(unpack_light_texel(words).radiance, bitcast<f32>(surface.x)),
        vec4f(unpack_direction(surface.y), f32(words.x != 0u)),
        vec4f(unpack_albedo(surface.z), 0.0),
        vec4f(0.0),
    );
}
