// The exact answer: every light, each with its own shadow ray. A dispatch adds one batch of lights.

import package::lib::counters::counters;
import package::lib::frame::{on_screen, pixel_index};
import package::lib::light_layout::light_set;
import package::lib::lighting::{Lighting, add_lighting, pack_lighting};
import package::lib::lights::{evaluate_light, load_light};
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
    let surface = load_surface(pixel);
    var sum: Lighting;
    if batch.x > 0u {
        sum = Lighting(diffuse_sums[index].rgb, specular_sums[index].rgb);
    }

    var rays = 0u;
    for (var i = batch.x; i < select(0u, min(batch.x + batch.y, light_set.count), surface.exists); i++) {
        let light = load_light(i);
        let contribution = evaluate_light(surface, light);
        var visible = contribution.importance > 0.0;
        @if(!unshadowed) {
            if visible {
                visible = !is_occluded(ray_origin(surface), light.position);
                rays++;
            }
        }
        sum = add_lighting(sum, contribution.lighting, f32(visible));
    }

    @if(counting) { atomicAdd(&counters.rays, rays); }
    diffuse_sums[index] = vec4f(sum.diffuse, 0.0);
    specular_sums[index] = vec4f(sum.specular, 0.0);
    lighting[index] = pack_lighting(sum);
}
