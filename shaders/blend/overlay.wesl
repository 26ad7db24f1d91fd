// Lays the blended surfaces over the radiance. All of them in a pixel take the light of the nearest.

import package::lib::color::lighting::{PackedLighting, unpack_lighting};
import package::lib::color::radiance::Radiance;
import package::lib::frame::{on_screen, pixel_index};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::surface::gbuffer::load_surface;

var diffuse_tint: texture_2d<f32>;
var specular_tint: texture_2d<f32>;
var emission_tint: texture_2d<f32>;
var<storage> lighting: array<PackedLighting>;
var<storage, read_write> radiance: array<Radiance>;
@if(alpha) var<storage, read_write> coverage: array<Radiance>;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if !on_screen(pixel) {
        return;
    }
    let index = pixel_index(pixel);
    let diffuse = textureLoad(diffuse_tint, pixel, 0);
    var sum = textureLoad(emission_tint, pixel, 0).rgb;
    if load_surface(pixel).exists {
        let light = unpack_lighting(lighting[index]);
        sum += diffuse.rgb * light.diffuse + textureLoad(specular_tint, pixel, 0).rgb * light.specular;
    }
    radiance[index] = sum + radiance[index] * (1.0 - diffuse.a);
    @if(alpha) { coverage[index] = mix(coverage[index], vec3f(1.0), diffuse.a); }
}
