// Light reflected by a surface, before its albedos are applied.

import package::lib::math::packing::{from_wide_color, pack_half4, to_wide_color, unpack_half4};

struct Lighting {
    diffuse: vec3f,
    specular: vec3f,
}

fn scale_lighting(light: Lighting, factor: f32) -> Lighting {
    return Lighting(light.diffuse * factor, light.specular * factor);
}

// sum + light · weight
fn add_lighting(sum: Lighting, light: Lighting, weight: f32) -> Lighting {
    return Lighting(light.diffuse * weight + sum.diffuse, light.specular * weight + sum.specular);
}

// Each lobe as a wide colour (lib/math/packing.wesl).
alias PackedLighting = vec4u;

fn pack_lighting(light: Lighting) -> PackedLighting {
    return vec4u(pack_half4(to_wide_color(light.diffuse)), pack_half4(to_wide_color(light.specular)));
}

fn unpack_lighting(words: PackedLighting) -> Lighting {
    return Lighting(from_wide_color(unpack_half4(words.xy)), from_wide_color(unpack_half4(words.zw)));
}
