// How threads map to pixels and to items of a list.

const WORKGROUP_SIZE = 64u;
const TILE_SIZE = 8u;

// The thread's pixel, in Morton order within its 8×8 tile. A subgroup of any width then covers a
// compact block, whose loads share cache lines and whose rays share BVH nodes.
fn tile_pixel(tile: vec3u, lane: u32) -> vec2u {
    let bits = vec2u(lane, lane >> 1u);
    return tile.xy * TILE_SIZE + ((bits & vec2u(1u)) | ((bits >> vec2u(1u)) & vec2u(2u)) | ((bits >> vec2u(2u)) & vec2u(4u)));
}

// The built-in inputs of a kernel that runs once for each item of a list.
struct Item {
    @builtin(workgroup_id) workgroup: vec3u,
    @builtin(num_workgroups) grid: vec3u,
    @builtin(local_invocation_index) lane: u32,
}

fn item_index(item: Item) -> u32 {
    return (item.workgroup.y * item.grid.x + item.workgroup.x) * WORKGROUP_SIZE + item.lane;
}
