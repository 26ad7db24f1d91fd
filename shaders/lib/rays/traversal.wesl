// Whether anything lies between two points. The `bvh` setting chooses the layout of the trees.

import package::lib::bvh::binary::traverse_binary;
import package::lib::bvh::instances::{END, after_instance, enter_instance, next_instance};
import package::lib::bvh::wide::traverse_wide;
import package::lib::lights::layout::Light;
import package::lib::lights::shapes::arrive;
import package::lib::rays::cutouts::{ray_seed, world_ray};
import package::lib::rays::glass::{share_through_glass, start_glass};
import package::lib::surface::gbuffer::{Surface, ray_origin_towards, receives_shadows};

struct ShadowRay {
    origin: vec3f,
    end: vec3f,
}

fn shadow_ray(surface: Surface, light: Light) -> ShadowRay {
    @if(blending) { ray_seed = light.point; }
    // A ray of no length meets nothing.
    @if(shadowFlags) {
        if light.inverse_range < 0.0 || !receives_shadows(surface) {
            return ShadowRay(surface.position, surface.position);
        }
    }
    let end = arrive(light, surface.position).end;
    return ShadowRay(ray_origin_towards(surface, end), end);
}

// The share of each colour that gets from one point to the other.
fn transmittance(origin: vec3f, end: vec3f, lane: u32) -> vec3f {
    let open = !is_occluded(origin, end, lane);
    @if(glass) { return select(vec3f(0.0), share_through_glass(), open); }
    @else { return vec3f(f32(open)); }
}

// Glass that lets any light through does not occlude.
fn is_occluded(origin: vec3f, end: vec3f, lane: u32) -> bool {
    let direction = end - origin;
    @if(glass) { start_glass(direction); }
    @if(richMasks) { world_ray = mat2x3f(origin, direction); }
    @if(instanced) {
        var leaf = next_instance(0u, origin, reciprocal(direction), 1.0, false);
        while leaf != END {
            let local = enter_instance(leaf, origin, direction);
            if traverse(local.origin, local.direction, lane) {
                return true;
            }
            leaf = next_instance(after_instance(leaf), origin, reciprocal(direction), 1.0, false);
        }
        return false;
    }
    @else {
        return traverse(origin, direction, lane);
    }
}

fn reciprocal(direction: vec3f) -> vec3f {
    return 1.0 / select(direction, vec3f(1e-20), abs(direction) < vec3f(1e-20));
}

fn traverse(origin: vec3f, direction: vec3f, lane: u32) -> bool {
    @if(binaryBvh) { return traverse_binary(origin, direction, reciprocal(direction)); }
    @else { return traverse_wide(origin, direction, reciprocal(direction), lane); }
}
