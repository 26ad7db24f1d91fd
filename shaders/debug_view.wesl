// Shows one of the frame's intermediate values in place of the picture.

import package::error::meter::nearest_covered;
import package::lib::color::palette::heat;
import package::lib::color::tone_mapping::{encode_srgb, for_target};
import package::lib::frame::{frame, pixel_index};
import package::lib::gpu::fullscreen::fullscreen_corner;
import package::lib::lights::layout::{light_of, light_set};
import package::lib::math::basics::hue;
import package::lib::math::random::{hash, unit_float};
import package::lib::rays::queue::{CANDIDATE_RAY, FINAL_RAY, WITNESS_RAY};
import package::lib::restir::reservoir::{PackedReservoir, unpack_reservoir};
import package::lib::surface::gbuffer::load_surface;
import package::lib::surface::motion::load_motion;

@if(reservoirView) var<storage> reservoirs: array<PackedReservoir>;
@if(shadowed) var<storage> blocked_rays: array<u32>;
@if(cost) var<storage> traversal_costs: array<u32>;
@if(error) var<storage> pixel_errors: array<f32>;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return fullscreen_corner(index);
}

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2u(position.xy * vec2f(frame.size) / vec2f(frame.output_size));
    let surface = load_surface(pixel);
    // Faint shading, so that the scene can be made out under a mask.
    let outline = vec3f(0.08 + 0.2 * dot(surface.face_normal, surface.to_eye));
    @if(reservoirView) let reservoir = unpack_reservoir(reservoirs[pixel_index(pixel)]);

    var color = outline;
    @if(albedo) { color = encode_srgb(vec3f(surface.base_color)); }
    @if(normal) { color = 0.5 + 0.5 * surface.normal; }
    @if(roughness) { color = vec3f(surface.roughness); }
    @if(metalness) { color = vec3f(f32(surface.metalness)); }
    @if(depth) { color = heat(sqrt(abs(surface.depth) / frame.scene_size)); }
    @if(motion) { color = vec3f(0.5 + 0.5 * tanh(clamp(0.25 * load_motion(pixel), vec2f(-9.0), vec2f(9.0))), 0.5); }
    @if(light) { color = select(hue(unit_float(hash(light_of(reservoir.sample)))), vec3f(0.0), reservoir.weight == 0.0); }
    @if(weight) { color = heat(log2(1.0 + reservoir.weight) / log2(4.0 + 4.0 * f32(light_set.count))); }
    @if(history) { color = heat(reservoir.confidence / (frame.history_cap + 1.0)); }
    @if(cost) { color = heat(sqrt(f32(traversal_costs[pixel_index(pixel)]) / 800.0)); }
    // Five decades, from 0.0001 to 10.
    @if(error) { color = heat(0.8 + log2(pixel_errors[pixel_index(nearest_covered(pixel))] + 1e-9) * 0.0602); }
    @if(unlit) { color = select(outline, vec3f(0.2, 0.6, 1.0), reservoir.weight == 0.0); }
    @if(shadowed) {
        let blocked = blocked_rays[pixel_index(pixel)];
        color = select(color, vec3f(0.55, 0.4, 0.1), (blocked & (1u << CANDIDATE_RAY)) != 0u);
        color = select(color, vec3f(1.0, 0.15, 0.15), (blocked & ((1u << FINAL_RAY) | (1u << WITNESS_RAY))) != 0u);
    }
    return for_target(select(vec3f(0.0), color, surface.exists));
}
