// Shades each pixel with its reservoir's light: f(light) · W, if the final ray reaches it.

import package::lib::frame::{on_screen, pixel_index};
import package::lib::light_layout::NO_LIGHT;
import package::lib::lighting::{pack_lighting, scale_lighting};
import package::lib::lights::{evaluate_light, load_light};
import package::lib::rays::{FINAL_RAY, ray_from, request_ray, was_blocked};
import package::lib::reservoir::unpack_reservoir;
import package::lib::shading::lighting;
import package::lib::surface::load_surface;
import package::lib::thread::{Thread, start_thread};

var<storage> reservoirs: array<vec2u>;

@if(requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let reservoir = unpack_reservoir(reservoirs[pixel_index(pixel)]);
    let unknown = on_screen(pixel) & !reservoir.visible;
    request_ray(pixel, thread.lane, FINAL_RAY, ray_from(pixel), select(NO_LIGHT, reservoir.light, unknown));
}

@if(!requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if !on_screen(pixel) {
        return;
    }
    let reservoir = unpack_reservoir(reservoirs[pixel_index(pixel)]);
    let contribution = evaluate_light(load_surface(pixel), load_light(reservoir.light));
    let weight = select(reservoir.weight, 0.0, was_blocked(pixel, FINAL_RAY));
    lighting[pixel_index(pixel)] = pack_lighting(scale_lighting(contribution.lighting, weight));
}
