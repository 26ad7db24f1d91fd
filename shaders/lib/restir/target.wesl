// What a light gives to a pixel's surface, for kernels that ask this many times.
//
// Following a light of any shape takes about 25 registers, and a surface takes 18 or more. So with such lights a
// surface is held as its position and its pixel alone, and the rest is loaded again once the light has arrived.

import package::lib::frame::{Camera, direction_to_eye, frame, hidden_zero};
import package::lib::lights::evaluate::{Contribution, reflect_arrival, reflect_light};
import package::lib::lights::layout::{Light, LightSample};
import package::lib::lights::shapes::{Arrival, arrive};
import package::lib::lights::storage::load_light;
import package::lib::surface::gbuffer::{Surface, load_surface};

fn evaluate_at_pixel(surface: Surface, light: Light) -> Contribution {
    let arrival = arrive(light, surface.position);
    @if(mixedLights) { return reflect_light(placed_at(load_surface(pixel_after(surface.pixel, arrival)), surface.position, frame.camera), light, arrival); }
    @else { return reflect_arrival(surface, arrival); }
}

fn importance_at_pixel(surface: Surface, sample: LightSample) -> f32 {
    return evaluate_at_pixel(surface, load_light(sample)).importance;
}

// Spares working the position out again.
fn placed_at(loaded: Surface, position: vec3f, camera: Camera) -> Surface {
    var surface = loaded;
    surface.position = position;
    surface.to_eye = direction_to_eye(camera, position);
    return surface;
}

// The same pixel, in a form that keeps the compiler from loading its surface any earlier.
fn pixel_after(pixel: vec2u, arrival: Arrival) -> vec2u {
    return pixel + (bitcast<u32>(arrival.irradiance) & hidden_zero());
}
