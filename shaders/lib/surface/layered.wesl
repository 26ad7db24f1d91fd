// How a surface with layers reflects: a clear coat, over a sheen, over facets that are metal, glass, or a dielectric on
// a Lambert base. It is three's physical material, and for plain layers the model of brdf.wesl.
//
// Where rays go on from surfaces (`tracesHits`), a loss of energy would add up over the bounces. Each layer then passes
// on exactly what it does not reflect.

import package::lib::math::basics::{PI, max3, mean3, normalize_or, ratio};
import package::lib::surface::albedo_tables::{LEAST_IOR, anisotropic_terms, ggx_terms, glass_terms};
import package::lib::surface::brdf::{Albedos, cos_eye, diffuse_color, schlick_weight};
import package::lib::surface::facets::{Facets, TOTAL_REFLECTION, facets_of, fresnel_weight, lit_share, reflection_density, sheen_lobe};
import package::lib::surface::gbuffer::{Surface, layers_of};
import package::lib::surface::layers::Layers;

const COAT_REFLECTANCE = 0.04;

// Each includes the cosine at the light.
struct Reflection {
    // Before the diffuse albedo.
    diffuse: f32,
    // Of the facets and of the coat.
    gloss: vec3f,
    sheen: vec3f,
    // A likeness of the last two together, which needs no table.
    highlight: f32,
}

// F = mix(facing, grazing, a weight that depends on the angle).
struct Fresnel {
    facing: vec3f,
    grazing: vec3f,
}

fn reflect_off_layers(surface: Surface, to_light: vec3f) -> Reflection {
    return reflect_off_lobes(surface, to_light, vec2f(1.0));
}

// `gloss` scales the reflection of the facets, and that of the coat.
fn reflect_off_lobes(surface: Surface, to_light: vec3f, gloss: vec2f) -> Reflection {
    let layers = layers_of(surface);
    let cos_light = saturate(dot(surface.normal, to_light));
    var result = Reflection(cos_light * (1.0 / PI), vec3f(0.0), vec3f(0.0), 0.0);
    if !surface.glossy {
        return result;
    }
    let halfway = normalize_or(to_light + surface.to_eye, surface.normal);
    let cos_facet = saturate(dot(halfway, to_light));
    let grazing = schlick_weight(cos_facet);
    let lobe = gloss.x * reflection_lobe(base_facets(surface), surface.to_eye, to_light, halfway);
    let fresnel = opaque_fresnel(surface);
    let opaque = mix(fresnel.facing, fresnel.grazing, grazing) * lobe;
    result.diffuse *= 1.0 - grazing_loss(layers) * grazing;
    result.gloss = opaque * opaque_compensation(surface);
    result.highlight = mean3(opaque);

    @if(glass) {
        if layers.transmission > 0.0 {
            let clear = glass_reflectance(layers, cos_facet) * (glass_share(surface) * lobe);
            result.gloss += clear * glass_compensation(surface);
            result.highlight += mean3(clear);
        }
    }
    @if(sheen) {
        if max3(layers.sheen) > 0.0 {
            let passed = under_sheen(surface, min(cos_eye(surface), cos_light));
            result.diffuse *= passed;
            result.gloss *= passed;
            result.sheen = layers.sheen * sheen_lobe(layers.sheen_roughness, cos_eye(surface), cos_light, dot(surface.normal, halfway));
            result.highlight += mean3(result.sheen);
        }
    }
    @if(clearcoat) {
        if layers.coat > 0.0 {
            let coat = gloss.y * layers.coat * mix(COAT_REFLECTANCE, 1.0, grazing) * reflection_lobe(coat_facets(layers), surface.to_eye, to_light, halfway);
            result.gloss = result.gloss * under_coat(surface) + coat;
            // three puts the sheen on top, where the two together can reflect more than they get.
            @if(tracesHits) { result.sheen *= under_coat(surface); }
            result.highlight += coat;
        }
    }
    return result;
}

fn layered_albedos(surface: Surface) -> Albedos {
    let base = diffuse_color(surface);
    if !surface.glossy {
        return Albedos(base, vec3f(0.0), base);
    }
    let layers = layers_of(surface);
    let terms = base_terms(surface);
    let reflected = fresnel_albedo(dielectric_fresnel(layers), terms) * (1.0 + layers.reflectance * lost_share(terms));
    let transmitted = max(1.0 - reflected, vec3f(0.0));
    @if(tracesHits) let diffuse = base * transmitted / (1.0 - grazing_loss(layers) * terms.z);
    @else let diffuse = min(base * (1.0 - layers.reflectance), transmitted * (1.0 - surface.metalness));

    // The floor keeps it safe to divide specular lighting by this.
    let tint = max(opaque_fresnel(surface).facing + glass_share(surface) * layers.reflectance, vec3f(0.04 * max(layers.specular, 0.1)));
    var specular = tint * opaque_compensation(surface);
    var ambient = base * transmitted;
    @if(sheen) {
        @if(tracesHits) let sheen = layers.sheen * sheen_albedo(surface, cos_eye(surface));
        @else let sheen = layers.sheen * fitted_sheen_albedo(layers.sheen_roughness, cos_eye(surface));
        specular += sheen;
        ambient = ambient * (1.0 - max3(sheen)) + sheen;
    }
    let passed = under_coat(surface);
    return Albedos(diffuse * passed, specular * passed + layers.coat * COAT_REFLECTANCE, ambient * passed);
}

// How much of the surface is glass. Metal lets nothing through.
fn glass_share(surface: Surface) -> f32 {
    return layers_of(surface).transmission * (1.0 - surface.metalness);
}

fn base_facets(surface: Surface) -> Facets {
    let layers = layers_of(surface);
    return facets_of(surface.normal, surface.roughness, layers.tangent, layers.anisotropy);
}

fn coat_facets(layers: Layers) -> Facets {
    return facets_of(layers.coat_normal, layers.coat_roughness, vec3f(0.0), 0.0);
}

// Without Fresnel's factor.
fn reflection_lobe(facets: Facets, to_eye: vec3f, to_light: vec3f, halfway: vec3f) -> f32 {
    return select(0.0, reflection_density(facets, to_eye, halfway) * lit_share(facets, to_eye, to_light), dot(facets.normal, to_light) > 0.0);
}

fn under_film(layers: Layers, facing: vec3f, grazing: f32) -> Fresnel {
    @if(iridescence) { return Fresnel(mix(facing, layers.film, layers.iridescence), mix(vec3f(grazing), layers.film, layers.iridescence)); }
    @else { return Fresnel(facing, vec3f(grazing)); }
}

fn dielectric_fresnel(layers: Layers) -> Fresnel {
    return under_film(layers, layers.reflectance, layers.specular);
}

fn metal_fresnel(surface: Surface) -> Fresnel {
    return under_film(layers_of(surface), surface.base_color, 1.0);
}

// Of the metal and of the dielectric that is not glass.
fn opaque_shares(surface: Surface) -> vec2f {
    let metalness = surface.metalness;
    return vec2f(metalness, (1.0 - metalness) * (1.0 - layers_of(surface).transmission));
}

// Of those two, each times its share.
fn opaque_fresnel(surface: Surface) -> Fresnel {
    let metal = metal_fresnel(surface);
    let dielectric = dielectric_fresnel(layers_of(surface));
    let shares = opaque_shares(surface);
    return Fresnel(mat2x3f(metal.facing, dielectric.facing) * shares, mat2x3f(metal.grazing, dielectric.grazing) * shares);
}

// The base gets 1 − F, which is (1 − reflectance) · (1 − this · Schlick's weight).
fn grazing_loss(layers: Layers) -> f32 {
    let facing = mean3(layers.reflectance);
    return saturate(ratio(layers.specular - facing, 1.0 - facing));
}

fn base_terms(surface: Surface) -> vec3f {
    let terms = ggx_terms(cos_eye(surface), surface.roughness).xyz;
    @if(anisotropy && tracesHits) {
        let anisotropy = layers_of(surface).anisotropy;
        if anisotropy > 0.0 {
            return vec3f(anisotropic_terms(base_facets(surface), surface.to_eye, surface.roughness, anisotropy), terms.z);
        }
    }
    return terms;
}

fn fresnel_albedo(fresnel: Fresnel, terms: vec3f) -> vec3f {
    return fresnel.facing * terms.x + fresnel.grazing * terms.y;
}

// What meets a second facet, over what leaves after the first.
fn lost_share(terms: vec3f) -> f32 {
    return 1.0 / (terms.x + terms.y) - 1.0;
}

// Light that bounces between facets comes out in the end, tinted once more (Turquin 2019).
fn opaque_compensation(surface: Surface) -> vec3f {
    let layers = layers_of(surface);
    let terms = base_terms(surface);
    @if(tracesHits) {
        let shares = opaque_shares(surface);
        let metal = shares.x * fresnel_albedo(metal_fresnel(surface), terms);
        let dielectric = shares.y * fresnel_albedo(dielectric_fresnel(layers), terms);
        return 1.0 + lost_share(terms) * mix(layers.reflectance, surface.base_color, metal / (metal + dielectric + 1e-9));
    }
    @else {
        return 1.0 + lost_share(terms) * mix(layers.reflectance, surface.base_color, surface.metalness);
    }
}

// The index of refraction beyond the surface, over that on the side of the eye.
fn relative_ior(layers: Layers) -> f32 {
    let ior = max(layers.ior, LEAST_IOR);
    return select(ior, 1.0 / ior, layers.inside);
}

// Glass transmits the rest. A thin wall has two faces, between which light goes back and forth.
fn glass_reflectance(layers: Layers, cos_facet: f32) -> vec3f {
    let weight = fresnel_weight(cos_facet, relative_ior(layers));
    let fresnel = dielectric_fresnel(layers);
    let face = select(mix(fresnel.facing, fresnel.grazing, weight), vec3f(1.0), weight == TOTAL_REFLECTION);
    return select(2.0 * face / (1.0 + face), face, layers.solid);
}

// Scales reflection and transmission alike, so that together they lose nothing.
fn glass_compensation(surface: Surface) -> vec3f {
    let layers = layers_of(surface);
    if !layers.solid {
        return vec3f(1.0 + lost_share(base_terms(surface)));
    }
    let terms = glass_terms(cos_eye(surface), surface.roughness, layers.ior, layers.inside);
    return 1.0 / (fresnel_albedo(dielectric_fresnel(layers), terms) + terms.z);
}

// `cosine` is the lesser of the eye's and the light's.
fn under_sheen(surface: Surface, cosine: f32) -> f32 {
    @if(sheen && tracesHits) { return 1.0 - max3(surface.layers.sheen) * sheen_albedo(surface, cosine); }
    // three's fit is too low at a slant, where a near-white base would then reflect more than it gets.
    @if(sheen && !tracesHits) {
        let strength = max3(surface.layers.sheen);
        let base = mix(0.04 + 0.96 * max3(surface.base_color), 1.0, schlick_weight(cos_eye(surface)) * (1.0 - surface.roughness));
        return min(1.0 - strength * fitted_sheen_albedo(surface.layers.sheen_roughness, cosine), (1.0 - strength * sheen_albedo(surface, cos_eye(surface))) / base);
    }
    @if(!sheen) { return 1.0; }
}

fn sheen_albedo(surface: Surface, cosine: f32) -> f32 {
    return ggx_terms(cosine, layers_of(surface).sheen_roughness).w;
}

// three's, with its coefficients.
fn fitted_sheen_albedo(roughness: f32, cosine: f32) -> f32 {
    let powers = vec4f(1.0, roughness, roughness * roughness, 1.0 / (roughness + 0.1));
    return saturate(exp(dot(powers, vec4f(-1.9362, 1.0678, 0.4573, -0.8469) * cosine + vec4f(-0.6014, 0.5538, -0.467, -0.1255))));
}

fn cos_coat(surface: Surface) -> f32 {
    return saturate(dot(layers_of(surface).coat_normal, surface.to_eye));
}

fn under_coat(surface: Surface) -> f32 {
    @if(clearcoat) {
        let layers = layers_of(surface);
        @if(tracesHits) let reflected = dot(ggx_terms(cos_coat(surface), layers.coat_roughness).xy, vec2f(COAT_REFLECTANCE, 1.0));
        @else let reflected = mix(COAT_REFLECTANCE, 1.0, schlick_weight(cos_coat(surface)));
        return 1.0 - layers.coat * reflected;
    }
    @else {
        return 1.0;
    }
}
