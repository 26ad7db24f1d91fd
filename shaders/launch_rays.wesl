// Turns the length of the ray queue into the arguments of an indirect dispatch, and empties the queue.

import package::lib::compaction::queue_length;
import package::lib::grid::WORKGROUP_SIZE;

var<storage, read_write> launch: vec4u;

@compute @workgroup_size(1)
fn main() {
    let rays = atomicExchange(&queue_length, 0u);
    let workgroups = (rays + WORKGROUP_SIZE - 1u) / WORKGROUP_SIZE;
    // One dimension ends at 65,535 workgroups, which a 4K queue passes.
    let rows = workgroups / 65535u + 1u;
    launch = vec4u((workgroups + rows - 1u) / rows, rows, 1u, rays);
}
