// The whole material as one function, for rays that go on from a surface. It has the lobes and albedos of direct light.

import package::lib::math::basics::{mean3, ratio};
import package::lib::surface::brdf::{Albedos, cos_eye, evaluate_lobes, ggx_density, normal_reflectance, sample_cosine, sample_ggx, schlick_weight, specular_tint, surface_albedos};
import package::lib::surface::gbuffer::{Surface, bulges};

struct BsdfValue {
    // With the cosine at the light.
    value: vec3f,
    // Of sample_bsdf, for each steradian.
    density: f32,
}

struct BsdfSample {
    direction: vec3f,
    // The value over the density; 0 if the sample failed.
    weight: vec3f,
    density: f32,
    transmitted: bool,
}

fn evaluate_bsdf(surface: Surface, to_light: vec3f) -> BsdfValue {
    let albedos = surface_albedos(surface);
    let diffuse = diffuse_part(surface, albedos, to_light);
    let specular = specular_part(surface, albedos, to_light);
    return BsdfValue(diffuse.value + specular.value, mix(diffuse.density, specular.density, specular_chance(surface, albedos)));
}

// `numbers` are in [0, 1): x and y place the direction, and z chooses the lobe.
fn sample_bsdf(surface: Surface, numbers: vec3f) -> BsdfSample {
    let is_specular = numbers.z < specular_chance(surface, surface_albedos(surface));
    let direction = select(sample_cosine(surface, numbers.xy), sample_ggx(surface, numbers.xy), is_specular);
    return weigh_sample(direction, evaluate_bsdf(surface, direction));
}

// The glossy reflection alone.
fn sample_specular(surface: Surface, numbers: vec3f) -> BsdfSample {
    let direction = sample_ggx(surface, numbers.xy);
    return weigh_sample(direction, specular_part(surface, surface_albedos(surface), direction));
}

fn weigh_sample(direction: vec3f, found: BsdfValue) -> BsdfSample {
    return BsdfSample(direction, found.value * ratio(1.0, found.density), found.density, false);
}

fn specular_chance(surface: Surface, albedos: Albedos) -> f32 {
    let specular = mix(mean3(vec3f(normal_reflectance(surface))), 1.0, schlick_weight(cos_eye(surface)) * (1.0 - surface.roughness));
    let chance = specular / max(specular + mean3(albedos.diffuse), 1e-6);
    return select(0.0, max(chance, 0.1), surface.glossy);
}

fn is_lit_from(surface: Surface, to_light: vec3f) -> bool {
    return dot(surface.normal, to_light) > 0.0 && (bulges(surface) || dot(surface.face_normal, to_light) > 0.0);
}

fn diffuse_part(surface: Surface, albedos: Albedos, to_light: vec3f) -> BsdfValue {
    let lobes = evaluate_lobes(surface, to_light);
    return BsdfValue(albedos.diffuse * (lobes.diffuse * (1.0 - lobes.grazing) * f32(is_lit_from(surface, to_light))), lobes.diffuse);
}

fn specular_part(surface: Surface, albedos: Albedos, to_light: vec3f) -> BsdfValue {
    if !surface.glossy || !is_lit_from(surface, to_light) {
        return BsdfValue();
    }
    let lobes = evaluate_lobes(surface, to_light);
    let fresnel = mix(vec3f(normal_reflectance(surface)), vec3f(1.0), lobes.grazing) / vec3f(specular_tint(surface));
    return BsdfValue(albedos.specular * fresnel * lobes.specular, ggx_density(surface, to_light));
}
