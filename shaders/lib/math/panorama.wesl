// Equirectangular maps, laid out as in three: v runs from straight down to straight up.

import package::lib::math::basics::PI;

var panorama_sampler: sampler;

fn panorama_direction(uv: vec2f) -> vec3f {
    let angles = (uv - 0.5) * vec2f(2.0 * PI, PI);
    return vec3f(cos(angles.y) * cos(angles.x), sin(angles.y), cos(angles.y) * sin(angles.x));
}

fn panorama_coordinates(direction: vec3f) -> vec2f {
    let level = select(direction.xz, vec2f(1e-9, 0.0), all(direction.xz == vec2f(0.0)));
    return vec2f(atan2(level.y, level.x) / (2.0 * PI), atan2(direction.y, length(level)) / PI) + 0.5;
}

fn read_panorama(map: texture_2d<f32>, uv: vec2f) -> vec3f {
    return textureSampleLevel(map, panorama_sampler, uv, 0.0).rgb;
}
