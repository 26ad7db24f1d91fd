// Sends one shadow ray from each hit, with the irradiance that it stands for.

import package::lib::color::radiance::pack_radiance;
import package::lib::frame::{HIT_LIGHT_STREAM, frame};
import package::lib::lights::layout::NO_SAMPLE;
import package::lib::math::basics::PI;
import package::lib::math::random::hash;
import package::lib::rays::traversal::shadow_ray;
import package::wavefront::choose_light::{LightChoice, choices, choose_light};
import package::wavefront::rays::{LightRay, Sender, is_open_towards, no_light_ray, send_light_ray, start_sender};
import package::wavefront::vertex::load_vertex;

@compute @workgroup_size(64)
fn main(sender: Sender) {
    let vertex = load_vertex(start_sender(sender));
    var surface = vertex.hit.surface;
    var ray = no_light_ray();
    if surface.exists {
        // Only the diffuse lobe is wanted, also for placing the point on the light.
        surface.glossy = false;
        surface.metalness = 0.0;
        var rng = hash(vertex.owner ^ hash(frame.seed + HIT_LIGHT_STREAM));
        let chosen = choose_light(surface, &rng);
        let direction = chosen.arrival.direction;
        let light = chosen.arrival.irradiance * chosen.weight * saturate(dot(surface.normal, direction)) / PI;
        let is_lit = light > 0.0 && is_open_towards(surface, direction);
        choices[vertex.owner] = LightChoice(select(NO_SAMPLE, chosen.sample, is_lit));
        if is_lit {
            let ends = shadow_ray(surface, chosen.light);
            ray = LightRay(ends.origin, vertex.owner, ends.end, 0u, pack_radiance(chosen.arrival.color * light));
        }
    }
    send_light_ray(ray, sender.lane);
}
