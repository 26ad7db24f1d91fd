// What a light gives to a surface, shadows aside.

import package::lib::brdf::{diffuse_color, evaluate_lobes, normal_reflectance, specular_tint};
import package::lib::light_layout::{Light, NO_LIGHT, light_set};
import package::lib::lighting::Lighting;
import package::lib::math::mean3;
import package::lib::packing::unpack_half4;
import package::lib::surface::Surface;

var<storage> lights: array<Light>;

fn load_light(index: u32) -> Light {
    return load_light_from(light_set.first, index);
}

fn load_previous_light(index: u32) -> Light {
    return load_light_from(light_set.previous_first, index);
}

// NO_LIGHT loads as a dark light, so that callers need no branch for it.
fn load_light_from(first: u32, index: u32) -> Light {
    let exists = index != NO_LIGHT;
    var light = lights[first + select(0u, index, exists)];
    light.intensity = select(0.0, light.intensity, exists);
    light.twin = select(NO_LIGHT, light.twin, exists);
    return light;
}

// The index that a light has in the other frame.
fn twin_index(index: u32, light: Light) -> u32 {
    return select(light.twin, index, light_set.first == light_set.previous_first);
}

// Irradiance for each candela, as three computes it.
fn falloff(light: Light, distance_squared: f32) -> f32 {
    @if(customFalloff) {
        let reach = distance_squared * light.inverse_range * light.inverse_range;
        let window = saturate(1.0 - reach * reach);
        return window * window * pow(distance_squared, -0.5 * unpack2x16float(light.color_and_decay.y).y);
    }
    @else {
        return 1.0 / distance_squared;
    }
}

// Keeps a light that lies on a surface finite.
const MIN_DISTANCE_SQUARED = 1e-14;

struct Contribution {
    lighting: Lighting,
    // The target function p̂ of resampling: a scalar that is positive wherever `lighting` is.
    importance: f32,
}

fn evaluate_light(surface: Surface, light: Light) -> Contribution {
    let offset = light.position - surface.position;
    let distance_squared = max(dot(offset, offset), MIN_DISTANCE_SQUARED);
    let to_light = offset * inverseSqrt(distance_squared);
    var irradiance = light.intensity * falloff(light, distance_squared);
    // A light behind the face is in its shadow, wherever the shading normal points.
    @if(!unshadowed)
    { irradiance = select(0.0, irradiance, dot(surface.face_normal, to_light) > 0.0); }

    let lobes = evaluate_lobes(surface, to_light);
    let color = unpack_half4(light.color_and_decay).rgb * irradiance;
    let f0 = vec3f(normal_reflectance(surface));
    let fresnel = mix(f0, vec3f(1.0), lobes.grazing) / vec3f(specular_tint(surface));
    let lighting = Lighting(color * lobes.diffuse, color * fresnel * lobes.specular);
    let specular = mix(mean3(f0), 1.0, lobes.grazing) * lobes.specular;
    return Contribution(lighting, irradiance * (diffuse_share(surface) * lobes.diffuse + specular));
}

fn importance_of(surface: Surface, light: u32) -> f32 {
    return evaluate_light(surface, load_light(light)).importance;
}

// Never zero, so that even a black or metal surface gathers diffuse light to share with its neighbours.
fn diffuse_share(surface: Surface) -> f32 {
    return max(mean3(vec3f(diffuse_color(surface))), 0.02);
}
