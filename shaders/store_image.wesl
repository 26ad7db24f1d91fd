// Makes the finished image of the radiance, in a frame that has no anti-aliasing to do so.

import package::lib::color::radiance::Radiance;
import package::lib::frame::{on_screen, pixel_index};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::math::packing::to_wide_color;

var<storage> radiance: array<Radiance>;
var output: texture_storage_2d<rgba16float, write>;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if on_screen(pixel) {
        textureStore(output, pixel, to_wide_color(radiance[pixel_index(pixel)]));
    }
}
