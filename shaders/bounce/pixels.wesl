// What a pixel knows before this frame's bounce light: its direct light, and its history.

import package::bounce::history::{limit_history, with_history};
import package::bounce::signal::{BounceSignal, PackedBounce, add_bounce, unpack_bounce};
import package::bounce::sites::{Site, site_on};
import package::lib::color::lighting::{PackedLighting, unpack_lighting};
import package::lib::color::radiance::{PackedRadiance, unpack_radiance};
import package::lib::frame::{frame, pixel_index};
import package::lib::math::basics::mean3;
import package::lib::surface::edges::{bend_between, load_geometry, pixel_footprint, plane_falloff};
import package::lib::surface::gbuffer::{Surface, previous_gbuffer};
import package::lib::surface::motion::{in_previous_plane, load_motion};

var<storage> lighting: array<PackedLighting>;
@if(keyLights) var<storage> key_radiance: array<PackedRadiance>;
var<storage> bounce_history: array<PackedBounce>;

// While the camera moves, each fetch blurs a little.
const LONGEST_WHILE_MOVING = 24.0;
// In pixel widths.
const PLANE_TOLERANCE = 0.7;
const BEND_STOPS = 15.0;

fn site_of_pixel(pixel: vec2u, surface: Surface, history: BounceSignal) -> Site {
    var site = site_on(surface, pixel_footprint(surface));
    site.direct = mean3(unpack_lighting(lighting[pixel_index(pixel)]).diffuse);
    @if(keyLights) { site.direct += mean3(unpack_radiance(key_radiance[pixel_index(pixel)])); }
    return with_history(site, history);
}

// From where its surface was last frame.
fn recall_bounce(pixel: vec2u, surface: Surface) -> BounceSignal {
    var sum = BounceSignal();
    if !surface.exists || frame.has_history == 0u {
        return sum;
    }
    let then = in_previous_plane(surface, pixel);
    let position = vec2f(pixel) + load_motion(pixel);
    var total = 0.0;
    for (var i = 0u; i < 4u; i++) {
        let texel = floor(position) + vec2f(vec2u(i & 1u, i >> 1u));
        let overlap = 1.0 - abs(texel - position);
        let tap = vec2u(vec2i(texel));
        let geometry = load_geometry(previous_gbuffer, frame.previous_camera, tap);
        if geometry.exists && overlap.x * overlap.y > 0.0 {
            let falloff = plane_falloff(then, geometry, 1.0 / (PLANE_TOLERANCE * pixel_footprint(surface))) - BEND_STOPS * bend_between(surface, geometry);
            let weight = overlap.x * overlap.y * exp2(falloff);
            sum = add_bounce(sum, unpack_bounce(bounce_history[pixel_index(tap)]), weight);
            total += weight;
        }
    }
    return limit_history(sum, total, LONGEST_WHILE_MOVING);
}
