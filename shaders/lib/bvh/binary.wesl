// The plain layout, kept as the baseline: a binary tree with f32 boxes, walked nearer child first.

import constants::BVH_DEPTH;
import package::lib::bvh::tree::tree;
import package::lib::bvh::triangles::hits_triangle;
import package::lib::math::basics::{max3, min3};
import package::lib::rays::counters::box_tests;

// 32 bytes. Siblings are stored side by side.
struct BinaryNode {
    low: vec3f,
    // The first child, or for a leaf its first triangle.
    first: u32,
    high: vec3f,
    // 0 for an inner node.
    triangles: u32,
}

var<storage> bvh_nodes: array<BinaryNode>;

fn binary_node(index: u32) -> BinaryNode {
    return bvh_nodes[index];
}

const MISS = 3e38;

// How far along the ray the box begins.
fn enter_box(node: BinaryNode, origin: vec3f, inverse_direction: vec3f, reach: f32) -> f32 {
    let a = (node.low - origin) * inverse_direction;
    let b = (node.high - origin) * inverse_direction;
    let entry = max(max3(min(a, b)), 0.0);
    return select(MISS, entry, entry <= min(min3(max(a, b)), reach));
}

// A reference to a node is `first` (30 bits) and `triangles` (2), so a node is loaded only to test its box.
fn reference_to(node: BinaryNode) -> u32 {
    return (node.first << 2u) | node.triangles;
}

fn traverse_binary(origin: vec3f, direction: vec3f, inverse_direction: vec3f) -> bool {
    var stack: array<u32, BVH_DEPTH>;
    var stack_size = 0u;
    var current = reference_to(bvh_nodes[tree().first_node]);
    // Only the root of an empty tree refers to itself.
    if current == 0u {
        return false;
    }
    loop {
        let first = current >> 2u;
        if (current & 3u) == 0u {
            @if(instrumented) { box_tests += 2u; }
            let left = bvh_nodes[tree().first_node + first];
            let right = bvh_nodes[tree().first_node + first + 1u];
            let entries = vec2f(enter_box(left, origin, inverse_direction, 1.0), enter_box(right, origin, inverse_direction, 1.0));
            let references = vec2u(reference_to(left), reference_to(right));
            let nearer_first = select(references.yx, references, entries.x <= entries.y);
            if max(entries.x, entries.y) < MISS && stack_size < BVH_DEPTH {
                stack[stack_size] = nearer_first.y;
                stack_size++;
            }
            if min(entries.x, entries.y) < MISS {
                current = nearer_first.x;
                continue;
            }
        }
        for (var i = 0u; i < (current & 3u); i++) {
            if hits_triangle(first + i, origin, direction) {
                return true;
            }
        }
        if stack_size == 0u {
            break;
        }
        stack_size--;
        current = stack[stack_size];
    }
    return false;
}
