// Finding what a surface had last frame.

import package::lib::frame::{frame, pixel_index};
import package::lib::restir::reservoir::{PackedReservoir, Reservoir, unpack_reservoir};
import package::lib::restir::reuse::is_similar;
import package::lib::surface::gbuffer::{Surface, load_previous_surface};
import package::lib::surface::motion::{in_previous_plane, load_motion};

var<storage> history: array<PackedReservoir>;

struct Past {
    exists: bool,
    pixel: vec2u,
    surface: Surface,
    // Its light is an index of last frame.
    reservoir: Reservoir,
}

fn find_past(pixel: vec2u, surface: Surface) -> Past {
    // Left of the screen or above it, this wraps to a pixel far off the other side.
    let previous_pixel = vec2u(vec2i(floor(vec2f(pixel) + 0.5 + load_motion(min(pixel, frame.size - 1u)))));
    let previous_surface = load_previous_surface(previous_pixel);
    let exists = frame.has_history != 0u && is_similar(in_previous_plane(surface, min(pixel, frame.size - 1u)), previous_surface);
    return Past(exists, previous_pixel, previous_surface, unpack_reservoir(history[select(0u, pixel_index(previous_pixel), exists)]));
}
