// Runs twice, since relMSE needs the reference's mean, which the first run finds.

import package::error::meter::{ErrorTotals, PixelError, TileSums, is_covered};
import package::lib::color::image::load_image;
import package::lib::color::lighting::{PackedLighting, unpack_lighting};
import package::lib::color::radiance::radiance_of;
import package::lib::frame::{on_screen, pixel_index};
import package::lib::gpu::reduction::workgroup_sum;
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::math::basics::mean3;

var<storage> exact_lighting: array<PackedLighting>;
var<storage> error_totals: ErrorTotals;
var<storage, read_write> pixel_errors: array<PixelError>;
var<storage, read_write> tile_sums: array<TileSums>;

@compute @workgroup_size(64)
fn main(thread: Thread, @builtin(num_workgroups) tiles: vec3u) {
    let pixel = start_thread(thread);
    var sums = vec4f(0.0);
    if on_screen(pixel) && is_covered(pixel) {
        let estimate = load_image(vec2i(pixel));
        let exact = radiance_of(pixel, unpack_lighting(exact_lighting[pixel_index(pixel)]));
        // Relative to the mean, so that the squares stay within f32 at any brightness.
        let mean = max(error_totals.reference / max(error_totals.pixels, 1.0), 1e-30);
        let difference = clamp((estimate - exact) / mean, vec3f(-1e12), vec3f(1e12));
        let scale = min(exact / mean, vec3f(1e12));
        let error = mean3(difference * difference / (scale * scale + 0.01));
        pixel_errors[pixel_index(pixel)] = error;
        sums = vec4f(mean3(estimate), mean3(exact), 1.0, error);
    }
    sums = workgroup_sum(sums, thread.lane);
    if thread.lane == 0u {
        tile_sums[thread.tile.y * tiles.x + thread.tile.x] = sums;
    }
}
