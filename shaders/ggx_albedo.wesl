// Integrates the GGX lobe over the hemisphere, into the table that lib/surface/brdf.wesl reads. Runs once.

import package::lib::surface::brdf::{sample_visible_normal, schlick_weight, smith_masking, smith_visibility};
import package::lib::surface::gbuffer::MIN_ROUGHNESS;

var table: texture_storage_2d<rgba16float, write>;

const SAMPLES = 1024u;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let coordinate = vec2f(id.xy) / vec2f(textureDimensions(table) - 1u);
    let cos_view = max(coordinate.x * coordinate.x, 1e-3);
    let roughness = max(coordinate.y, MIN_ROUGHNESS);
    let alpha = roughness * roughness;
    let to_eye = vec3f(sqrt(1.0 - cos_view * cos_view), 0.0, cos_view);
    let masking = smith_masking(cos_view, alpha);

    var terms = vec2f(0.0);
    for (var i = 0u; i < SAMPLES; i++) {
        let halfway = sample_visible_normal(to_eye, alpha, vec2f((f32(i) + 0.5) / f32(SAMPLES), fract(f32(i) * 0.618034)));
        let cos_light = saturate(reflect(-to_eye, halfway).z);
        let weight = 4.0 * cos_view * cos_light * smith_visibility(cos_view, cos_light, alpha) / masking;
        let grazing = schlick_weight(dot(to_eye, halfway));
        terms += weight * vec2f(1.0 - grazing, grazing);
    }
    textureStore(table, id.xy, vec4f(terms / f32(SAMPLES), 0.0, 0.0));
}
