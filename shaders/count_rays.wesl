// Counts the rays in the queue, holes aside. Runs only while a frame is measured.

import package::lib::gpu::grid::{Item, WORKGROUP_SIZE, item_index};
import package::lib::lights::layout::{NO_LIGHT, light_of};
import package::lib::rays::counters::counters;
import package::lib::rays::queue::ray_queue;

var<uniform> launch: vec4u;

@compute @workgroup_size(64)
fn main(item: Item) {
    let slot = item_index(item);
    if item.lane == 0u {
        atomicAdd(&counters.lanes, WORKGROUP_SIZE);
    }
    if slot < launch.w && light_of(ray_queue[slot].sample) != NO_LIGHT {
        atomicAdd(&counters.rays, 1u);
    }
}
