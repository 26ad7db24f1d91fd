// Notes each site's surface, and how many rays its light must be averaged over in this frame.

import package::bounce::history::recall_bounce;
import package::bounce::signal::BounceSignal;
import package::bounce::sites::{Site, WantedRays, make_site, site_at, site_count, site_pixel};
import package::lib::gpu::grid::{Item, item_index};
import package::lib::math::basics::{mean3, ratio};
import package::lib::surface::gbuffer::load_surface;

var<storage, read_write> new_sites: array<Site>;
var<storage, read_write> wanted_rays: array<WantedRays>;

// The noise that may remain, relative to all the light at the pixel.
const TOLERATED_NOISE = 0.03;
// What one ray's relative variance is taken to be until a few frames have shown it.
const PRIOR_VARIANCE = 16.0;

@compute @workgroup_size(64)
fn main(item: Item) {
    let index = item_index(item);
    if index >= site_count() {
        return;
    }
    let pixel = site_pixel(site_at(index));
    let surface = load_surface(pixel);
    var history = BounceSignal();
    @if(denoised) { history = recall_bounce(pixel, surface); }
    let site = make_site(pixel, surface, mean3(history.color));
    new_sites[index] = site;

    let variance = ratio(history.square - mean3(history.color) * mean3(history.color), site.brightness.y * site.brightness.y);
    let frames = history.count + 1.0;
    wanted_rays[index] = (max(variance, 0.0) + PRIOR_VARIANCE / (frames * frames)) / (TOLERATED_NOISE * TOLERATED_NOISE * frames);
}
