// GGX microfacets that may be anisotropic, and how a dielectric's divide light between reflection and refraction.

import package::lib::math::basics::{PI, basis_around, normalize_or};
import package::lib::surface::brdf::{ggx_distribution, sample_stretched_normal};

struct Facets {
    normal: vec3f,
    alpha: f32,
    @if(anisotropy) tangent: vec3f,
    @if(anisotropy) tangent_alpha: f32,
}

// What fresnel_weight gives for total internal reflection.
const TOTAL_REFLECTION = -1.0;

fn facets_of(normal: vec3f, roughness: f32, tangent: vec3f, anisotropy: f32) -> Facets {
    let alpha = roughness * roughness;
    @if(anisotropy) {
        let level = normalize_or(cross(cross(normal, tangent), normal), basis_around(normal)[0]);
        return Facets(normal, alpha, level, mix(alpha, 1.0, anisotropy * anisotropy));
    }
    @else {
        return Facets(normal, alpha);
    }
}

fn facet_frame(facets: Facets) -> mat3x3f {
    @if(anisotropy) { return mat3x3f(facets.tangent, cross(facets.normal, facets.tangent), facets.normal); }
    @else { return basis_around(facets.normal); }
}

fn facet_stretch(facets: Facets) -> vec3f {
    @if(anisotropy) { return vec3f(facets.tangent_alpha, facets.alpha, 1.0); }
    @else { return vec3f(facets.alpha, facets.alpha, 1.0); }
}

fn facet_distribution(facets: Facets, halfway: vec3f) -> f32 {
    @if(anisotropy) {
        let slopes = (halfway * facet_frame(facets)) / facet_stretch(facets);
        let peak = 1.0 / dot(slopes, slopes);
        return peak * peak / (PI * facets.alpha * facets.tangent_alpha);
    }
    @else {
        return ggx_distribution(facets.normal, halfway, facets.alpha);
    }
}

// The cosine of a direction, and that times 1 + 2 Λ of Smith's model.
fn facet_slant(facets: Facets, direction: vec3f) -> vec2f {
    let cosine = abs(dot(facets.normal, direction));
    @if(anisotropy) { return vec2f(cosine, length((direction * facet_frame(facets)) * facet_stretch(facets))); }
    @else { return vec2f(cosine, sqrt(mix(cosine * cosine, 1.0, facets.alpha * facets.alpha))); }
}

// Of the facets that the eye sees, the share that the light reaches. A lobe is its density times this.
fn lit_share(facets: Facets, to_eye: vec3f, to_light: vec3f) -> f32 {
    let eye = facet_slant(facets, to_eye);
    let light = facet_slant(facets, to_light);
    return light.x * (eye.x + eye.y) / max(light.x * eye.y + eye.x * light.y, 1e-12);
}

fn sample_facet(facets: Facets, to_eye: vec3f, numbers: vec2f) -> vec3f {
    let frame = facet_frame(facets);
    return frame * sample_stretched_normal(to_eye * frame, facet_stretch(facets), numbers);
}

// Of the direction into which a facet that the eye sees reflects it, for each steradian.
fn reflection_density(facets: Facets, to_eye: vec3f, halfway: vec3f) -> f32 {
    let eye = facet_slant(facets, to_eye);
    return facet_distribution(facets, halfway) * 0.5 / (eye.x + eye.y);
}

// A dielectric's exact reflectance in the form of Schlick's: F = mix(F head on, 1, weight).
// `eta` is the index of refraction beyond the surface, over that on the side of the eye.
fn fresnel_weight(cosine: f32, eta: f32) -> f32 {
    let beyond_squared = eta * eta - 1.0 + cosine * cosine;
    if beyond_squared <= 0.0 {
        return TOTAL_REFLECTION;
    }
    let beyond = sqrt(beyond_squared);
    let near = vec3f(cosine, eta * eta * cosine, eta);
    let far = vec3f(beyond, beyond, 1.0);
    // For the two polarisations, and head on.
    let amplitudes = (near - far) / (near + far);
    let shares = amplitudes * amplitudes;
    return saturate((0.5 * (shares.x + shares.y) - shares.z) / (1.0 - shares.z));
}

// Charlie's distribution under Neubelt's visibility, as in three, with the cosine at the light.
fn sheen_lobe(roughness: f32, cos_view: f32, cos_light: f32, cos_halfway: f32) -> f32 {
    let exponent = 1.0 / (roughness * roughness);
    let distribution = (2.0 + exponent) * pow(max(1.0 - cos_halfway * cos_halfway, 1.0 / 128.0), 0.5 * exponent) * (0.5 / PI);
    return distribution * cos_light * 0.25 / max(cos_light + cos_view - cos_light * cos_view, 0.25);
}
