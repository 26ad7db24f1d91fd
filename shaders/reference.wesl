// The exact answer: every light, each with its own shadow ray. A dispatch adds one batch of lights.

import package::lib::counters::{counters, report_traversal};
import package::lib::frame::{on_screen, pixel_index};
import package::lib::light_layout::light_set;
import package::lib::lighting::{Lighting, add_lighting, pack_lighting};
import package::lib::lights::{evaluate_light, importance_of, load_light};
import package::lib::shading::lighting;
import package::lib::surface::{load_surface, ray_origin};
import package::lib::thread::{Thread, start_thread};
import package::lib::traversal::is_occluded;

// In f32, since hundreds of batches would add up f16's rounding.
var<storage, read_write> diffuse_sums: array<vec4f>;
var<storage, read_write> specular_sums: array<vec4f>;
// The batch's first light, and its length.
var<uniform> batch: vec4u;
// The spacing and the offset of the pixels to compute: 1 and (0, 0) for all.
var<uniform> lattice: vec4u;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread) * lattice.x + lattice.yz;
    if !on_screen(pixel) {
        return;
    }
    let index = pixel_index(pixel);
    let last = min(batch.x + batch.y, light_set.count);

    // The rays come first, one bit a light, so that traversal and shading never hold registers together.
    var shadowed = 0u;
    var rays = 0u;
    @if(!unshadowed) {
        for (var i = batch.x; i < last; i++) {
            let surface = load_surface(pixel);
            if surface.exists && importance_of(surface, i) > 0.0 {
                shadowed |= u32(is_occluded(ray_origin(surface), load_light(i).position, thread.lane)) << (i - batch.x);
                rays++;
            }
        }
    }

    let surface = load_surface(pixel);
    var sum: Lighting;
    if batch.x > 0u {
        sum = Lighting(diffuse_sums[index].rgb, specular_sums[index].rgb);
    }
    for (var i = batch.x; i < select(0u, last, surface.exists); i++) {
        sum = add_lighting(sum, evaluate_light(surface, load_light(i)).lighting, f32(~(shadowed >> (i - batch.x)) & 1u));
    }

    @if(counting) { atomicAdd(&counters.rays, rays); }
    @if(instrumented) { report_traversal(index); }
    diffuse_sums[index] = vec4f(sum.diffuse, 0.0);
    specular_sums[index] = vec4f(sum.specular, 0.0);
    lighting[index] = pack_lighting(sum);
}
