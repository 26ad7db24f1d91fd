// Places the lights of one PointLights object, from its typed arrays.

import package::lib::gpu::grid::{Item, item_index};
import package::lib::lights::layout::Light;
import package::lib::math::basics::{is_finite, mean3, ratio};
import package::lib::math::packing::pack_half4;
import package::place_lights::segment::{batch, place_light};

struct LightArray {
    world_from_object: mat4x4f,
    intensity: f32,
    decay: f32,
    inverse_range: f32,
}

var<uniform> light_array: LightArray;
var<storage> positions: array<f32>;
var<storage> colors: array<f32>;

@compute @workgroup_size(64)
fn main(item: Item) {
    let index = item_index(item);
    if index >= batch.y {
        return;
    }
    let at = 3u * index;
    let position = vec3f(positions[at], positions[at + 1u], positions[at + 2u]);
    let given = vec3f(colors[at], colors[at + 1u], colors[at + 2u]);
    var light: Light;
    // One value that is not a number would spread through the whole light tree.
    if is_finite(position) && is_finite(given) {
        let color = max(given, vec3f(0.0));
        light.position = (light_array.world_from_object * vec4f(position, 1.0)).xyz;
        light.intensity = light_array.intensity * mean3(color);
        light.color_and_decay = pack_half4(vec4f(color * ratio(1.0, mean3(color)), light_array.decay));
        light.inverse_range = light_array.inverse_range;
    }
    place_light(index, light);
}
