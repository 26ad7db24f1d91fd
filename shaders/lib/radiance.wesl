import package::lib::brdf::surface_albedos;
import package::lib::frame::frame;
import package::lib::lighting::Lighting;
import package::lib::motion::load_emission;
import package::lib::surface::load_surface;

// What a pixel sees: its lighting times its albedos, and its emission.
fn radiance_of(pixel: vec2u, light: Lighting) -> vec3f {
    let surface = load_surface(pixel);
    if !surface.exists {
        return frame.background;
    }
    let albedos = surface_albedos(surface);
    return albedos.diffuse * light.diffuse + albedos.specular * light.specular + load_emission(pixel);
}
