// Fetches a pixel's accumulated bounce light from where its surface was last frame.

import package::bounce::signal::{BounceSignal, PackedBounce, add_bounce, scale_bounce, unpack_bounce};
import package::cache::trend::trend;
import package::lib::frame::{frame, pixel_index};
import package::lib::surface::edges::{bend_between, load_geometry, pixel_footprint, plane_falloff};
import package::lib::surface::gbuffer::{Surface, previous_gbuffer};
import package::lib::surface::motion::{in_previous_plane, load_motion};

var<storage> bounce_history: array<PackedBounce>;

// How many frames are averaged: while lights or meshes change, more for each frame since they did, and at most.
const SHORTEST_HISTORY = 8.0;
const HISTORY_GROWTH = 0.5;
const LONGEST_HISTORY = 128.0;
// While the camera moves, each fetch blurs a little.
const LONGEST_WHILE_MOVING = 24.0;

// In pixel widths.
const PLANE_TOLERANCE = 2.0;
const BEND_STOPS = 10.0;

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
    var history = scale_bounce(sum, select(0.0, 1.0 / total, total > 1e-6));
    // A poor match is trusted as a short history. While nothing moves it differs only by jitter.
    let trusted = select(8.0, 64.0, frame.still != 0u) * total / max(1.0 - total, 1e-3);
    let longest = select(LONGEST_WHILE_MOVING, LONGEST_HISTORY, frame.camera_still != 0u);
    // The first frames lack the later bounces, and must be soon forgotten.
    let span = min(SHORTEST_HISTORY + HISTORY_GROWTH * f32(frame.scene_still_frames), 1.0 + HISTORY_GROWTH * f32(frame.output_frames));
    history.count = min(min(history.count, trusted), min(span, longest)) * trend.trust;
    return history;
}
