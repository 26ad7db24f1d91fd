// Drawing directions from the glossy reflection of a surface: that of its facets, or of its coat.

import package::lib::math::basics::{mean3, normalize_or, ratio};
import package::lib::surface::brdf::{cos_eye, ggx_density, sample_ggx, schlick_weight};
import package::lib::surface::facets::{Facets, reflection_density, sample_facet};
import package::lib::surface::gbuffer::{Surface, layers_of};
import package::lib::surface::layered::{COAT_REFLECTANCE, base_facets, coat_facets, cos_coat, glass_reflectance, glass_share, opaque_fresnel};

// A faint lobe may still hold a bright light, so it is drawn at least this often.
const LEAST_CHANCE = 0.1;

// x and y place the direction, and z chooses the lobe.
fn sample_gloss(surface: Surface, numbers: vec3f) -> vec3f {
    @if(clearcoat || anisotropy) {
        return reflect(-surface.to_eye, sample_facet(facets_for(surface, numbers.z < coat_chance(surface)), surface.to_eye, numbers.xy));
    }
    @else {
        return sample_ggx(surface, numbers.xy);
    }
}

// For each steradian.
fn gloss_density(surface: Surface, to_light: vec3f) -> f32 {
    @if(clearcoat || anisotropy) {
        let densities = gloss_densities(surface, to_light);
        return mix(densities.x, densities.y, coat_chance(surface));
    }
    @else {
        return ggx_density(surface, to_light);
    }
}

fn facets_for(surface: Surface, coat: bool) -> Facets {
    @if(clearcoat) {
        if coat {
            return coat_facets(layers_of(surface));
        }
    }
    return base_facets(surface);
}

// Of the facets, and of the coat.
fn gloss_densities(surface: Surface, to_light: vec3f) -> vec2f {
    let halfway = normalize_or(to_light + surface.to_eye, surface.normal);
    var densities = vec2f(density_if_seen(base_facets(surface), surface.to_eye, halfway), 0.0);
    @if(clearcoat) {
        if layers_of(surface).coat > 0.0 {
            densities.y = density_if_seen(coat_facets(layers_of(surface)), surface.to_eye, halfway);
        }
    }
    return densities;
}

fn density_if_seen(facets: Facets, to_eye: vec3f, halfway: vec3f) -> f32 {
    return select(0.0, reflection_density(facets, to_eye, halfway), dot(facets.normal, halfway) > 0.0);
}

fn coat_chance(surface: Surface) -> f32 {
    let coat = coat_weight(surface);
    return select(0.0, clamp(ratio(coat, coat + facet_weight(surface)), LEAST_CHANCE, 1.0 - LEAST_CHANCE), coat > 0.0);
}

// These two are roughly what their lobes reflect.
fn coat_weight(surface: Surface) -> f32 {
    let layers = layers_of(surface);
    return layers.coat * mix(COAT_REFLECTANCE, 1.0, schlick_weight(cos_coat(surface)) * (1.0 - layers.coat_roughness));
}

fn facet_weight(surface: Surface) -> f32 {
    let fresnel = opaque_fresnel(surface);
    var weight = mean3(mix(fresnel.facing, fresnel.grazing, schlick_weight(cos_eye(surface)) * (1.0 - surface.roughness)));
    @if(glass) { weight += glass_share(surface) * mean3(glass_reflectance(layers_of(surface), cos_eye(surface))); }
    return weight;
}
