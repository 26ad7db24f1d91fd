// glTF's metallic-roughness model: Lambert under a GGX layer. layered.wesl extends it.
//
// It is split in two. The lobes depend on the light and are evaluated for each sample. The albedos depend
// only on the surface and the eye, and multiply the summed lobes once, so that lighting carries no texture.

import package::lib::math::basics::{PI, basis_around, normalize_or};
import package::lib::surface::albedo_tables::ggx_terms;
import package::lib::surface::gbuffer::Surface;
import package::lib::surface::layered::layered_albedos;

// Each includes the cosine at the light.
struct Lobes {
    diffuse: f32,
    // Without Fresnel's factor.
    specular: f32,
    // Schlick's weight: F = mix(f0, 1, grazing).
    grazing: f32,
}

struct Albedos {
    diffuse: vec3f,
    specular: vec3f,
    // For light that comes from all around.
    ambient: vec3f,
}

fn evaluate_lobes(surface: Surface, to_light: vec3f) -> Lobes {
    let cos_light = saturate(dot(surface.normal, to_light));
    var lobes = Lobes(cos_light * (1.0 / PI), 0.0, 0.0);
    if surface.glossy {
        let halfway = normalize_or(to_light + surface.to_eye, surface.normal);
        let alpha = surface.roughness * surface.roughness;
        lobes.specular = ggx_distribution(surface.normal, halfway, alpha) * smith_visibility(cos_eye(surface), cos_light, alpha) * cos_light;
        lobes.grazing = schlick_weight(dot(halfway, to_light));
    }
    return lobes;
}

fn cos_eye(surface: Surface) -> f32 {
    return clamp(dot(surface.normal, surface.to_eye), 1e-3, 1.0);
}

// The sine comes from a cross product, since 1 − cos² loses all its digits in a sharp highlight.
fn ggx_distribution(normal: vec3f, halfway: vec3f, alpha: f32) -> f32 {
    let sine = cross(normal, halfway);
    let cosine = dot(normal, halfway) * alpha;
    let peak = alpha / (dot(sine, sine) + cosine * cosine);
    return peak * peak * (1.0 / PI);
}

// Height-correlated masking and shadowing, over 4 cos cos (Heitz 2014).
fn smith_visibility(cos_view: f32, cos_light: f32, alpha: f32) -> f32 {
    let alpha_squared = alpha * alpha;
    let view = cos_light * sqrt(mix(cos_view * cos_view, 1.0, alpha_squared));
    let light = cos_view * sqrt(mix(cos_light * cos_light, 1.0, alpha_squared));
    return 0.5 / (view + light);
}

fn schlick_weight(cosine: f32) -> f32 {
    let base = saturate(1.0 - cosine);
    let squared = base * base;
    return squared * squared * base;
}

fn sample_cosine(surface: Surface, numbers: vec2f) -> vec3f {
    let angle = 2.0 * PI * numbers.y;
    return basis_around(surface.normal) * vec3f(sqrt(numbers.x) * vec2f(cos(angle), sin(angle)), sqrt(1.0 - numbers.x));
}

// A microfacet normal that the eye sees, from a spherical cap (Dupuy and Benyoub 2023). The surface's is +z.
fn sample_stretched_normal(to_eye: vec3f, stretch: vec3f, numbers: vec2f) -> vec3f {
    let stretched = normalize(to_eye * stretch);
    let z = mix(1.0, -stretched.z, numbers.x);
    let angle = 2.0 * PI * numbers.y;
    let cap = vec3f(sqrt(saturate(1.0 - z * z)) * vec2f(cos(angle), sin(angle)), z);
    return normalize_or((cap + stretched) * stretch, vec3f(0.0, 0.0, 1.0));
}

// The share of the microfacets that face the eye and are not hidden from it.
fn smith_masking(cos_view: f32, alpha: f32) -> f32 {
    return 2.0 * cos_view / (cos_view + sqrt(mix(cos_view * cos_view, 1.0, alpha * alpha)));
}

fn sample_ggx(surface: Surface, numbers: vec2f) -> vec3f {
    let basis = basis_around(surface.normal);
    let alpha = surface.roughness * surface.roughness;
    return reflect(-surface.to_eye, basis * sample_stretched_normal(surface.to_eye * basis, vec3f(alpha, alpha, 1.0), numbers));
}

// For each steradian.
fn ggx_density(surface: Surface, to_light: vec3f) -> f32 {
    let alpha = surface.roughness * surface.roughness;
    let halfway = normalize_or(to_light + surface.to_eye, surface.normal);
    return ggx_distribution(surface.normal, halfway, alpha) * smith_masking(cos_eye(surface), alpha) / (4.0 * cos_eye(surface));
}

fn diffuse_color(surface: Surface) -> vec3f {
    var share = 1.0 - surface.metalness;
    @if(glass) { share *= 1.0 - surface.layers.transmission; }
    return surface.base_color * share;
}

fn normal_reflectance(surface: Surface) -> vec3f {
    return mix(vec3f(0.04), surface.base_color, surface.metalness);
}

// What specular lighting is divided by. The floor keeps that safe for a black metal.
fn specular_tint(surface: Surface) -> vec3f {
    return max(normal_reflectance(surface), vec3f(0.04));
}

fn surface_albedos(surface: Surface) -> Albedos {
    @if(physical || tracesHits) { return layered_albedos(surface); }
    @else { return plain_albedos(surface); }
}

fn plain_albedos(surface: Surface) -> Albedos {
    let base = diffuse_color(surface);
    if !surface.glossy {
        return Albedos(base, vec3f(0.0), base);
    }
    let terms = ggx_terms(cos_eye(surface), surface.roughness).xy;
    // Light that bounces between microfacets comes out in the end (Turquin 2019).
    let f0 = normal_reflectance(surface);
    let lost = 1.0 / (terms.x + terms.y) - 1.0;
    let transmitted = max(1.0 - (0.04 * terms.x + terms.y) * (1.0 + 0.04 * lost), 0.0);
    // Seen at a slant, glTF's model would have a near-white surface reflect more than it gets.
    return Albedos(min(0.96 * base, vec3f(transmitted * (1.0 - surface.metalness))), specular_tint(surface) * (1.0 + f0 * lost), base * transmitted);
}
