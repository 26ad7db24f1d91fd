// Whether anything lies between two points. The `bvh` setting chooses the layout of the tree.

import package::lib::bvh::binary::traverse_binary;
import package::lib::bvh::wide::traverse_wide;

fn is_occluded(origin: vec3f, end: vec3f, lane: u32) -> bool {
    let direction = end - origin;
    let inverse_direction = 1.0 / select(direction, vec3f(1e-20), abs(direction) < vec3f(1e-20));
    @if(binaryBvh) { return traverse_binary(origin, direction, inverse_direction); }
    @else { return traverse_wide(origin, direction, inverse_direction, lane); }
}
