// What a light gives to a surface, shadows aside.

import package::lib::color::lighting::Lighting;
import package::lib::lights::layout::{Light, LightSample, sample_of};
import package::lib::lights::shapes::{Arrival, arrive, arrive_sharply};
import package::lib::lights::storage::load_light;
import package::lib::math::basics::mean3;
import package::lib::surface::brdf::{diffuse_color, evaluate_lobes, normal_reflectance, specular_tint};
import package::lib::surface::gbuffer::{Surface, bulges};

struct Contribution {
    lighting: Lighting,
    // The target function p̂ of resampling: a scalar that is positive wherever `lighting` is.
    importance: f32,
}

fn evaluate_light(surface: Surface, light: Light) -> Contribution {
    return reflect_arrival(surface, arrive(light, surface.position));
}

fn reflect_arrival(surface: Surface, arrival: Arrival) -> Contribution {
    var irradiance = arrival.irradiance;
    // A light behind a flat face is in its shadow, wherever the shading normal points.
    @if(!unshadowed) { irradiance = select(0.0, irradiance, bulges(surface) | (dot(surface.face_normal, arrival.direction) > 0.0)); }

    let lobes = evaluate_lobes(surface, arrival.direction);
    let color = arrival.color * irradiance;
    let f0 = vec3f(normal_reflectance(surface));
    let fresnel = mix(f0, vec3f(1.0), lobes.grazing) / vec3f(specular_tint(surface));
    // The base gets 1 − F. The part of that which is the same for every light is in its albedo.
    let lighting = Lighting(color * (lobes.diffuse - lobes.diffuse * lobes.grazing), color * fresnel * lobes.specular);
    let specular = mix(mean3(f0), 1.0, lobes.grazing) * lobes.specular;
    return Contribution(lighting, irradiance * (diffuse_share(surface) * lobes.diffuse + specular));
}

// For a light that is known to be sharp, by its index alone.
fn evaluate_sharp_light(surface: Surface, index: u32) -> Contribution {
    return reflect_arrival(surface, arrive_sharply(load_light(sample_of(index, 0u)), surface.position));
}

fn importance_of(surface: Surface, sample: LightSample) -> f32 {
    return evaluate_light(surface, load_light(sample)).importance;
}

// Never zero, so that even a black or metal surface gathers diffuse light to share with its neighbours.
fn diffuse_share(surface: Surface) -> f32 {
    return max(mean3(vec3f(diffuse_color(surface))), 0.02);
}
