// Brings the sites' light to every pixel, averages it over frames, and adds it to the direct light.

import package::bounce::history::recall_bounce;
import package::bounce::signal::{BounceSignal, PackedBounce, add_bounce, bounce_towards, pack_bounce, scale_bounce, unpack_bounce};
import package::bounce::sites::{Site, is_site, lighting, likeness, make_site, site_grid, site_index, site_pixel, sites};
import package::lib::color::lighting::{PackedLighting, pack_lighting, unpack_lighting};
import package::lib::frame::{on_screen, pixel_index};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::math::basics::mean3;
import package::lib::surface::gbuffer::load_surface;

var<storage> signals: array<PackedBounce>;
var<storage, read_write> bounce: array<PackedBounce>;
var<storage, read_write> all_lighting: array<PackedLighting>;

// A frame counts in full where this much weight of the sites matches the pixel.
const FULL_MATCH = 0.5;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if !on_screen(pixel) {
        return;
    }
    let surface = load_surface(pixel);
    var signal = BounceSignal();
    @if(denoised) { signal = recall_bounce(pixel, surface); }
    if surface.exists {
        let fresh = interpolate(pixel, make_site(pixel, surface, mean3(signal.color)));
        let count = signal.count + fresh.count;
        signal = add_bounce(scale_bounce(signal, signal.count / count), fresh, fresh.count / count);
        signal.count = count;
    }
    bounce[pixel_index(pixel)] = pack_bounce(signal);

    var light = unpack_lighting(lighting[pixel_index(pixel)]);
    light.diffuse += bounce_towards(signal, surface.normal);
    all_lighting[pixel_index(pixel)] = pack_lighting(light);
}

fn interpolate(pixel: vec2u, own: Site) -> BounceSignal {
    var sum = BounceSignal();
    var total = 1e-20;
    for (var i = 0; i < 9; i++) {
        let site = vec2u(vec2i(pixel >> vec2u(firstTrailingBit(site_grid.z))) + vec2i(i % 3, i / 3) - 1);
        if is_site(site) {
            let offset = (vec2f(site_pixel(site)) - vec2f(pixel)) / f32(site_grid.z);
            let other = sites[site_index(site)];
            // Where no site matches, a poor one is better than black.
            let weight = exp2(-2.0 * dot(offset, offset)) * max(likeness(own, other), 1e-4 * f32(other.face_normal != 0u));
            sum = add_bounce(sum, unpack_bounce(signals[site_index(site)]), weight);
            total += weight;
        }
    }
    var mean = scale_bounce(sum, 1.0 / total);
    mean.count = min(total / FULL_MATCH, 1.0);
    return mean;
}
