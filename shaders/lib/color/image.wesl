// Reading a finished image, whose texels are wide colours (lib/math/packing.wesl).

import package::lib::math::packing::from_wide_color;

var image: texture_2d<f32>;

fn load_image(pixel: vec2i) -> vec3f {
    let last = vec2i(textureDimensions(image)) - 1;
    return from_wide_color(textureLoad(image, clamp(pixel, vec2i(0), last), 0));
}

// The image stretched to `size`. Filtered by hand, since each texel has its own exponent.
fn resample_image(pixel: vec2u, size: vec2u) -> vec3f {
    if all(size == textureDimensions(image)) {
        return load_image(vec2i(pixel));
    }
    let position = (vec2f(pixel) + 0.5) * vec2f(textureDimensions(image)) / vec2f(size) - 0.5;
    let corner = vec2i(floor(position));
    let blend = fract(position);
    let top = mix(load_image(corner), load_image(corner + vec2i(1, 0)), blend.x);
    let bottom = mix(load_image(corner + vec2i(0, 1)), load_image(corner + vec2i(1, 1)), blend.x);
    return mix(top, bottom, blend.y);
}
