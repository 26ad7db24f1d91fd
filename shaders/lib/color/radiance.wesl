import package::lib::color::lighting::Lighting;
import package::lib::frame::frame;
import package::lib::math::packing::from_wide_color;
import package::lib::math::panorama::{panorama_coordinates, read_panorama};
import package::lib::surface::brdf::surface_albedos;
import package::lib::surface::gbuffer::load_surface;

// What a pixel sees, in linear RGB.
alias Radiance = vec3f;

// The G-buffer's third target, if the scene needs it: emitted light, and reflected ambient light.
var emission: texture_2d<f32>;
var background_map: texture_2d<f32>;

// What a pixel sees: its lighting times its albedos, and its emission.
fn radiance_of(pixel: vec2u, light: Lighting) -> vec3f {
    let surface = load_surface(pixel);
    if !surface.exists {
        return sky_radiance(-surface.to_eye);
    }
    let albedos = surface_albedos(surface);
    var radiance = albedos.diffuse * light.diffuse + albedos.specular * light.specular;
    @if(emission) { radiance += from_wide_color(textureLoad(emission, pixel, 0)); }
    return radiance;
}

fn sky_radiance(direction: vec3f) -> vec3f {
    @if(backgroundMap) {
        let local = (vec4f(direction, 0.0) * frame.background_rotation).xyz;
        return frame.background * read_panorama(background_map, panorama_coordinates(local));
    }
    @else {
        return frame.background;
    }
}
