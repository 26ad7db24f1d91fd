// Any-hit traversal of a four-wide BVH with compressed nodes, after Ylitie, Karras and Laine 2017.

import constants::BVH_DEPTH;
import package::lib::bvh::grid::{next_cell, root_of, start_shadow_walk};
import package::lib::bvh::tree::tree;
import package::lib::bvh::triangles::hits_triangle;
import package::lib::gpu::grid::WORKGROUP_SIZE;
import package::lib::math::basics::{any_bits, lowest_bit, max3, min3};
import package::lib::rays::counters::box_tests;

// 48 bytes for four children. Inner children come first; both kinds are stored consecutively.
@if(!plainBoxes)
struct BvhNode {
    origin: vec3f,
    // For each axis, the f32 exponent of a grid step (3 × 8 bits); for each child, its triangles (4 × 2).
    steps_and_counts: u32,
    // For each axis, the children's planes on that grid, one byte each, rounded outward.
    low: vec3u,
    first_child: u32,
    high: vec3u,
    first_triangle: u32,
}

// The same without compression, in 112 bytes: a measured loss, kept for the benchmark.
@if(plainBoxes)
struct BvhNode {
    low: array<vec4f, 3>,
    high: array<vec4f, 3>,
    steps_and_counts: u32,
    first_child: u32,
    first_triangle: u32,
}

var<storage> bvh_nodes: array<BvhNode>;

fn wide_node(index: u32) -> BvhNode {
    return bvh_nodes[index];
}

// An entry holds all the siblings left to visit: the first's index (28 bits) and a mask (4). So the stack
// needs one entry a level, and is sized for this very tree. A private array takes a register an entry,
// and one in workgroup memory must be zeroed first: the `stack` setting chooses.
@if(privateStack) var<private> stack: array<u32, BVH_DEPTH>;
@else var<workgroup> stack: array<u32, BVH_DEPTH * WORKGROUP_SIZE>;

fn stack_slot(level: u32, lane: u32) -> u32 {
    @if(privateStack) { return level; }
    @else { return level * WORKGROUP_SIZE + lane; }
}

// A turn of the loop takes at most one step of the grid, one node and two triangles. With inner loops, the whole
// subgroup would wait in each turn for the lane with the most.
fn traverse_wide(origin: vec3f, direction: vec3f, inverse_direction: vec3f, lane: u32) -> bool {
    var walk = start_shadow_walk(origin, direction, inverse_direction, tree().first_node == 0u);
    var siblings = (root_of(walk) << 4u) | 1u;
    var stack_size = 0u;
    // The triangles of the last node that are still to be tested, as a mask.
    var triangles = 0u;
    var first_triangle = 0u;
    loop {
        if triangles == 0u {
            // Back up, or else go on to the next cell.
            if (siblings & 15u) == 0u {
                if stack_size > 0u {
                    stack_size--;
                    siblings = stack[stack_slot(stack_size, lane)];
                } else if next_cell(&walk, origin, inverse_direction, 1.0) {
                    siblings = (root_of(walk) << 4u) | 1u;
                } else {
                    break;
                }
            }
            let node = bvh_nodes[tree().first_node + (siblings >> 4u) + lowest_bit(siblings)];
            siblings &= siblings - 1u;
            if !is_empty(node) {
                @if(instrumented) { box_tests += 4u; }
                let hits = enter_children(node, origin, inverse_direction, 1.0).hits;
                let counts = triangle_counts(node);
                triangles = triangle_bits(counts, hits);
                first_triangle = node.first_triangle;

                let children = any_bits(select(vec4u(0u), vec4u(1u, 2u, 4u, 8u), hits & (counts == vec4u(0u))));
                if children != 0u {
                    // A deeper tree can turn up while the kernel for it is still compiling.
                    if (siblings & 15u) != 0u && stack_size < BVH_DEPTH {
                        stack[stack_slot(stack_size, lane)] = siblings;
                        stack_size++;
                    }
                    siblings = (node.first_child << 4u) | children;
                }
            }
        }
        for (var i = 0u; i < 2u && triangles != 0u; i++) {
            if hits_triangle(first_triangle + lowest_bit(triangles), origin, direction) {
                return true;
            }
            triangles &= triangles - 1u;
        }
    }
    return false;
}

// Only the root of a cell can be.
fn is_empty(node: BvhNode) -> bool {
    return node.first_child == 0u;
}

// For each child, 0 if it is an inner node.
fn triangle_counts(node: BvhNode) -> vec4u {
    return (vec4u(node.steps_and_counts) >> vec4u(24u, 26u, 28u, 30u)) & vec4u(3u);
}

// A bit for each of a node's triangles, set for those of the chosen children.
fn triangle_bits(counts: vec4u, chosen: vec4<bool>) -> u32 {
    let starts = vec4u(0u, counts.x, counts.x + counts.y, counts.x + counts.y + counts.z);
    return any_bits(select(vec4u(0u), ((vec4u(1u) << counts) - 1u) << starts, chosen));
}

// Which children a ray meets within its reach, and how far along it each begins.
struct Entries {
    hits: vec4<bool>,
    distances: vec4f,
}

fn unpack_bytes(word: u32) -> vec4f {
    return vec4f((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u));
}

// The slab test, with each plane's distance as one multiply-add.
@if(!plainBoxes)
fn enter_children(node: BvhNode, origin: vec3f, inverse_direction: vec3f, reach: f32) -> Entries {
    let scale = steps_of(node) * inverse_direction;
    let bias = (node.origin - origin) * inverse_direction;
    let backward = inverse_direction < vec3f(0.0);
    let near = select(node.low, node.high, backward);
    let far = select(node.high, node.low, backward);
    // One child after another: as vectors of four, all 24 planes would be in registers at once.
    let a = span_of(0u, near, far, scale, bias);
    let b = span_of(1u, near, far, scale, bias);
    let c = span_of(2u, near, far, scale, bias);
    let d = span_of(3u, near, far, scale, bias);
    let entry = max(vec4f(a.x, b.x, c.x, d.x), vec4f(0.0));
    let exit = min(vec4f(a.y, b.y, c.y, d.y), vec4f(reach));
    // Only an unused child ends at 0. Far from a tiny node, rounding could let a ray through its inverted box.
    let used = (vec4u(node.high.x) & vec4u(0xffu, 0xff00u, 0xff0000u, 0xff000000u)) != vec4u(0u);
    return Entries((entry <= exit) & used, entry);
}

// Where a line enters and leaves a child's box.
fn span_of(child: u32, near: vec3u, far: vec3u, scale: vec3f, bias: vec3f) -> vec2f {
    return vec2f(max3(planes_of(near, child) * scale + bias), min3(planes_of(far, child) * scale + bias));
}

fn steps_of(node: BvhNode) -> vec3f {
    return bitcast<vec3f>((vec3u(node.steps_and_counts) << vec3u(23u, 15u, 7u)) & vec3u(0x7f800000u));
}

fn planes_of(words: vec3u, child: u32) -> vec3f {
    return vec3f((words >> vec3u(8u * child)) & vec3u(255u));
}

@if(plainBoxes)
fn enter_children(node: BvhNode, origin: vec3f, inverse_direction: vec3f, reach: f32) -> Entries {
    var entry = vec4f(0.0);
    var exit = vec4f(reach);
    for (var axis = 0; axis < 3; axis++) {
        let backward = inverse_direction[axis] < 0.0;
        entry = max(entry, (select(node.low[axis], node.high[axis], backward) - origin[axis]) * inverse_direction[axis]);
        exit = min(exit, (select(node.high[axis], node.low[axis], backward) - origin[axis]) * inverse_direction[axis]);
    }
    return Entries(entry <= exit, entry);
}
