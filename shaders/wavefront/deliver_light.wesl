// Traces a queue of shadow rays, and adds the light that arrives to each one's owner. No two rays share an owner.

import package::lib::color::radiance::{Radiance, unpack_radiance};
import package::lib::frame::frame;
import package::lib::gpu::grid::{Item, item_index};
import package::lib::math::random::hash;
import package::lib::rays::counters::{box_tests, count_tests, triangle_tests};
import package::lib::rays::cutouts::ray_seed;
import package::lib::rays::traversal::is_occluded;
import package::wavefront::rays::{LightRay, NO_OWNER, launch};

var<storage> light_rays: array<LightRay>;
var<storage, read_write> sums: array<Radiance>;

@compute @workgroup_size(64)
fn main(item: Item) {
    let slot = item_index(item);
    if slot >= launch.slots || light_rays[slot].owner == NO_OWNER {
        return;
    }
    let ray = light_rays[slot];
    @if(blending) { ray_seed = hash(bitcast<u32>(ray.origin.x) ^ hash(bitcast<u32>(ray.origin.z) + frame.seed)); }
    if !is_occluded(ray.origin, ray.end, item.lane) {
        sums[light_rays[slot].owner] += unpack_radiance(light_rays[slot].light);
    }
    @if(instrumented) { count_tests(vec2u(box_tests, triangle_tests)); }
}
