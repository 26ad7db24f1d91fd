// The final blit: exposure, tone mapping and the step to 8 bits.

import package::lib::frame::frame;
import package::lib::fullscreen::fullscreen_corner;
import package::lib::image::resample_image;
import package::lib::tone_mapping::{encode_srgb, tone_map};

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return fullscreen_corner(index);
}

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let exposed = resample_image(vec2u(position.xy), frame.output_size) * frame.exposure;
    return vec4f(encode_srgb(tone_map(min(exposed, vec3f(1e4)))), 1.0);
}
