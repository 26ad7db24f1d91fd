// Shades each pixel: f(light) · W for its reservoir's light, if the final ray reaches it.
// With `shadeAll`, reuse has already summed the lights that it merged, and the ray answers for them all.

import package::lib::frame::{on_screen, pixel_index};
import package::lib::light_layout::NO_SAMPLE;
import package::lib::light_storage::load_light;
import package::lib::lighting::{pack_lighting, scale_lighting, unpack_lighting};
import package::lib::lights::evaluate_light;
import package::lib::rays::{FINAL_RAY, ray_from, request_ray, was_blocked};
import package::lib::reservoir::{PackedReservoir, unpack_reservoir};
import package::lib::shading::lighting;
import package::lib::surface::load_surface;
import package::lib::thread::{Thread, start_thread};

var<storage> reservoirs: array<PackedReservoir>;

@if(!requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if !on_screen(pixel) {
        return;
    }
    let index = pixel_index(pixel);
    let reservoir = unpack_reservoir(reservoirs[index]);
    @if(shadeAll) let estimate = unpack_lighting(lighting[index]);
    @else let estimate = scale_lighting(evaluate_light(load_surface(pixel), load_light(reservoir.sample)).lighting, reservoir.weight);
    lighting[index] = pack_lighting(scale_lighting(estimate, f32(!was_blocked(pixel, FINAL_RAY))));
}

@if(requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let reservoir = unpack_reservoir(reservoirs[pixel_index(pixel)]);
    let unknown = on_screen(pixel) & !reservoir.visible & (reservoir.weight > 0.0);
    request_ray(pixel, thread.lane, FINAL_RAY, ray_from(pixel), select(NO_SAMPLE, reservoir.sample, unknown));
}
