// Shades each pixel: f(light) · W for its reservoir's light, if the final ray reaches it.

import package::lib::frame::{frame, on_screen, pixel_index};
import package::lib::light_layout::NO_LIGHT;
import package::lib::lighting::{add_lighting, pack_lighting, scale_lighting, unpack_lighting};
import package::lib::lights::{evaluate_light, load_light};
import package::lib::rays::{FINAL_RAY, ray_from, request_ray, was_blocked};
import package::lib::reservoir::{Reservoir, pack_reservoir, unpack_reservoir};
import package::lib::shading::lighting;
import package::lib::surface::load_surface;
import package::lib::thread::{Thread, start_thread};

var<storage, read_write> shaded: array<vec2u>;
@if(!feedback && !requestRays) var<storage, read_write> reservoirs: array<vec2u>;
@if(shadeAll) var<storage> merged_lighting: array<vec4u>;

@if(requestRays)
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let reservoir = unpack_reservoir(shaded[pixel_index(pixel)]);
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
    let index = pixel_index(pixel);
    let reservoir = unpack_reservoir(shaded[index]);
    let blocked = was_blocked(pixel, FINAL_RAY);
    let fresh = unpack_lighting(lighting[index]);
    @if(shadeAll) var estimate = unpack_lighting(merged_lighting[index]);
    @else var estimate = scale_lighting(evaluate_light(load_surface(pixel), load_light(reservoir.light)).lighting, reservoir.weight);

    @if(mis && !tracedVisibility) {
        @if(feedback) var own = reservoir;
        @else var own = unpack_reservoir(reservoirs[index]);
        if blocked {
            estimate = fresh;
            if own.light == reservoir.light {
                own = Reservoir(NO_LIGHT, 0.0, 0.0, false);
            } else if own.visible {
                estimate = scale_lighting(evaluate_light(load_surface(pixel), load_light(own.light)).lighting, own.weight);
            }
        } else if own.light == reservoir.light {
            own.visible = true;
        }
        @if(feedback) { shaded[index] = pack_reservoir(own); }
        @else { reservoirs[index] = pack_reservoir(own); }
    }
    @else {
        estimate = scale_lighting(estimate, f32(!blocked));
    }
    lighting[index] = pack_lighting(add_lighting(scale_lighting(estimate, 1.0 - frame.tune2.w), fresh, frame.tune2.w));
}
