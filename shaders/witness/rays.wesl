// Asks for the ray to each pixel's witness (choice.wesl).

import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::lights::layout::NO_SAMPLE;
import package::lib::rays::queue::{WITNESS_RAY, ray_from, request_ray};
import package::lib::restir::history::find_past;
import package::lib::surface::gbuffer::load_surface;
import package::witness::choice::choose_witness;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let surface = load_surface(pixel);
    let choice = choose_witness(pixel, surface, find_past(pixel, surface));
    request_ray(pixel, thread.lane, WITNESS_RAY, ray_from(pixel), select(NO_SAMPLE, choice.witness, choice.needs_ray));
}
