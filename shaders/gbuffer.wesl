// Rasterises what each pixel sees into the G-buffer (lib/surface/gbuffer.wesl, lib/surface/motion.wesl).

import package::lib::frame::frame;
import package::lib::math::packing::to_wide_color;
import package::lib::math::random::{hash, unit_float};
import package::lib::surface::fragment::{SOLID_ALPHA, Varyings, Vertex, alpha_of, describe_fragment, place_vertex};
import package::lib::surface::gbuffer::pack_surface;
import package::lib::surface::material::material;
import package::lib::surface::motion::{pack_motion, project};

struct Targets {
    @location(0) surface: vec4u,
    @location(1) motion: vec2u,
    @if(emission) @location(2) emission: vec4f,
}

// Fainter than this, a surface does not show, and must not take the light of one that does.
const FAINT_ALPHA = 1.0 / 128.0;

@vertex
fn vertex(vertex: Vertex) -> Varyings {
    return place_vertex(vertex);
}

@fragment
fn fragment(in: Varyings, @builtin(front_facing) front: bool) -> Targets {
    let fragment = describe_fragment(in, front);
    var targets: Targets;
    targets.surface = pack_surface(fragment.surface);
    targets.motion = motion_of(in, fragment.surface.face_normal);
    @if(emission) { targets.emission = to_wide_color(fragment.emission); }
    @if(cutout || extras) {
        if !belongs(alpha_of(in), in, front) {
            discard;
        }
    }
    return targets;
}

// A blended surface is split between the opaque layer and the blended one (src/passes/blending.ts), or else dithered.
fn belongs(alpha: f32, in: Varyings, front: bool) -> bool {
    @if(blendedLayer) { return alpha >= FAINT_ALPHA && alpha < SOLID_ALPHA && material.unlit == 0u; }
    @if(!blendedLayer && blended && layered) { return alpha >= SOLID_ALPHA; }
    @if(!blendedLayer && blended && !layered) { return alpha > blend_threshold(in, front); }
    @if(!blendedLayer && !blended) { return alpha > 0.0; }
}

// A dithered surface is there in a share of the pixels and frames. The pattern is even over both, and each layer
// steps through it at another irrational pace, so that layers cover each other as if by chance.
@if(blended)
fn blend_threshold(in: Varyings, front: bool) -> f32 {
    const PACES = array(0x9e3779b9u, 0x6a09e667u, 0xbb67ae85u, 0xa54ff53au, 0x510e527fu, 0x9b05688cu, 0x5be0cd19u, 0xcbbb9d5du);
    let layer = 2u * (material.id + in.instance) + u32(front) + 3u * (in.instance >> 2u);
    let pixel = vec2u(in.clip.xy);
    return unit_float(pixel.x * PACES[(layer + 3u) & 7u] + pixel.y * PACES[(layer + 6u) & 7u] + frame.dither_frame * PACES[layer & 7u] + hash(layer));
}

fn motion_of(in: Varyings, face_normal: vec3f) -> vec2u {
    @if(movingMeshes) let displacement = in.displacement;
    @else let displacement = vec3f(0.0);
    let previous_from_eye = in.from_eye + (frame.camera.eye - frame.previous_camera.eye) + displacement;
    let pixels = project(frame.previous_camera, vec4f(previous_from_eye, 1.0)) - project(frame.camera, vec4f(in.from_eye, 1.0));
    return pack_motion(pixels, dot(displacement, face_normal));
}
