// Applies the albedos to the lighting and adds emission, which gives the radiance that each pixel sees.

import package::lib::color::lighting::{PackedLighting, unpack_lighting};
import package::lib::color::radiance::{Radiance, radiance_of};
import package::lib::frame::{on_screen, pixel_index};
import package::lib::gpu::thread::{Thread, start_thread};

var<storage> lighting: array<PackedLighting>;
var<storage, read_write> radiance: array<Radiance>;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if on_screen(pixel) {
        let index = pixel_index(pixel);
        radiance[index] = Radiance(radiance_of(pixel, unpack_lighting(lighting[index])));
    }
}
