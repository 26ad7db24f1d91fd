// Applies the albedos to the lighting and adds emission, which gives the radiance that each pixel sees.

import package::lib::color::lighting::unpack_lighting;
import package::lib::color::radiance::radiance_of;
import package::lib::frame::{frame, on_screen, pixel_index};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::math::packing::to_wide_color;

var<storage, read_write> lighting: array<vec4u>;
@if(!inPlace) var radiance: texture_storage_2d<rgba16float, write>;
@if(accumulate) var<storage, read_write> average: array<vec4f>;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if !on_screen(pixel) {
        return;
    }
    let index = pixel_index(pixel);
    var color = radiance_of(pixel, unpack_lighting(lighting[index]));
    @if(accumulate) {
        if frame.accumulated_frames > 0u {
            color = mix(average[index].rgb, color, 1.0 / f32(frame.accumulated_frames + 1u));
        }
        average[index] = vec4f(color, 0.0);
    }
    // Anti-aliasing makes a texture of its own, and can read the radiance from where the lighting was.
    @if(inPlace) { lighting[index] = vec4u(bitcast<vec3u>(color), 0u); }
    @else { textureStore(radiance, pixel, to_wide_color(color)); }
}
