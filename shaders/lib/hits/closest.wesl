// The first surface along a ray. Nearer children are visited first, and each hit shortens the ray.

import constants::BVH_DEPTH;
import package::lib::bvh::binary::{MISS, binary_node, enter_box, reference_to};
import package::lib::bvh::grid::{next_cell, root_of, start_walk};
import package::lib::bvh::instances::{END, HIDES_BACK, HIDES_FRONT, LABEL_BITS, LocalRay, after_instance, enter_instance, leaf_word, next_instance};
import package::lib::bvh::tree::{Tree, current_tree};
import package::lib::bvh::triangles::{HAS_RECORD, bvh_triangles, cross_triangle, mask_of, place_of, stops_ray};
import package::lib::bvh::wide::{enter_children, stack, stack_slot, triangle_bits, triangle_counts, wide_node};
import package::lib::math::basics::{any_bits, lowest_bit};
import package::lib::rays::counters::box_tests;
import package::lib::rays::cutouts::{cutout_data, ray_seed, world_ray};
import package::lib::rays::glass::is_glass;
import package::lib::rays::traversal::reciprocal;

struct Hit {
    distance: f32,
    // Its place in its tree, or NO_HIT.
    triangle: u32,
    // A label (lib/hits/records.wesl).
    instance: u32,
    // The weights of the second and third corner, as 2 × unorm16.
    barycentrics: u32,
}

const NO_HIT = 0xffffffffu;

// Whether rays also meet what is drawn but blocks no light, such as bulbs and sky domes. A mirror's rays should.
var<private> sees_exempt_meshes: bool;

// Whether rays go straight through glass, as shadow rays do.
var<private> ignores_glass: bool;
// The distance to the first glass that the last ray ignored. If that is before its hit, `transmittance` has the tint.
var<private> nearest_glass: f32;

var<private> nearest: Hit;

// `direction` is a unit vector. `seed` decides which blended surfaces are there.
fn closest_hit(origin: vec3f, direction: vec3f, reach: f32, seed: u32, lane: u32) -> Hit {
    nearest = Hit(reach, NO_HIT, 0u, 0u);
    nearest_glass = reach;
    @if(blending) { ray_seed = max(seed, 1u); }
    @if(richMasks) { world_ray = mat2x3f(origin, direction); }
    @if(instanced || exemptMeshes) {
        // Until something moves, the instance tree adds nothing but exempt meshes to the merged tree, which is at 0.
        @if(instanced) let needs_instances = true;
        @else let needs_instances = sees_exempt_meshes;
        var leaf = 0u;
        loop {
            var local = LocalRay(origin, direction);
            var next = END;
            current_tree = Tree();
            if needs_instances {
                leaf = next_instance(leaf, origin, reciprocal(direction), nearest.distance, sees_exempt_meshes);
                if leaf == END {
                    break;
                }
                local = enter_instance(leaf, origin, direction);
                next = after_instance(leaf);
            }
            search_tree(local.origin, local.direction, lane);
            if next == END {
                break;
            }
            leaf = next;
        }
    }
    @else {
        search_tree(origin, direction, lane);
    }
    return nearest;
}

fn searched_tree() -> Tree {
    @if(instanced || exemptMeshes) { return current_tree; }
    @else { return Tree(); }
}

fn try_triangle(index: u32, origin: vec3f, direction: vec3f) {
    let within = searched_tree();
    let triangle = bvh_triangles[within.first_triangle + index];
    let crossing = cross_triangle(triangle, origin, direction, nearest.distance);
    if !crossing.hit {
        return;
    }
    let place = place_of(crossing);
    let front = crossing.determinant > 0.0;
    @if(instanced || exemptMeshes || cutouts) {
        if !stops_ray(within, triangle.tag, place, front) {
            return;
        }
    }
    var label = triangle.tag;
    if within.first_node == 0u && label >= HAS_RECORD {
        label = cutout_data[label & ~HAS_RECORD];
    }
    @if(glass) {
        if ignores_glass && is_glass(mask_of(within, label)) {
            nearest_glass = min(nearest_glass, place.z);
            return;
        }
    }
    @if(instanced || exemptMeshes) {
        if within.first_node != 0u {
            let word = leaf_word(within.instance);
            if (word & select(HIDES_BACK, HIDES_FRONT, front)) != 0u {
                return;
            }
            label = word & LABEL_BITS;
        }
    }
    nearest = Hit(place.z, index, label, pack2x16unorm(place.xy));
}

// A list of children is two bits for each, nearest lowest, below a set bit that ends it.
const EMPTY_LIST = 1u;
// A stack entry is a node's first child (25 bits), and the list of those left to visit (7).
const LIST_BITS = 7u;

@if(!binaryBvh)
fn search_tree(origin: vec3f, direction: vec3f, lane: u32) {
    let inverse_direction = reciprocal(direction);
    var stack_size = 0u;
    var walk = start_walk(origin, direction, inverse_direction, nearest.distance, searched_tree().first_node == 0u);
    var current = root_of(walk);
    loop {
        let node = wide_node(searched_tree().first_node + current);
        @if(instrumented) { box_tests += 4u; }
        let entries = enter_children(node, origin, inverse_direction, nearest.distance);
        let counts = triangle_counts(node);
        var list = nearest_first(entries.distances, entries.hits & (counts == vec4u(0u)));
        var first_child = node.first_child;

        for (var triangles = triangle_bits(counts, entries.hits); triangles != 0u; triangles &= triangles - 1u) {
            try_triangle(node.first_triangle + lowest_bit(triangles), origin, direction);
        }

        if list == EMPTY_LIST {
            if stack_size == 0u {
                if !next_cell(&walk, origin, inverse_direction, nearest.distance) {
                    break;
                }
                current = root_of(walk);
                continue;
            }
            stack_size--;
            let entry = stack[stack_slot(stack_size, lane)];
            first_child = entry >> LIST_BITS;
            list = entry & ((1u << LIST_BITS) - 1u);
        }
        current = first_child + (list & 3u);
        list >>= 2u;
        if list != EMPTY_LIST && stack_size < BVH_DEPTH {
            stack[stack_slot(stack_size, lane)] = (first_child << LIST_BITS) | list;
            stack_size++;
        }
    }
}

// A sorting network. Distances are not negative, so their bits sort as they do, and the last two can hold the child.
fn nearest_first(distances: vec4f, chosen: vec4<bool>) -> u32 {
    let keys = select(vec4u(0x80000000u), (bitcast<vec4u>(distances) & vec4u(0x7ffffffcu)) | vec4u(0u, 1u, 2u, 3u), chosen);
    let low = min(keys.xy, keys.zw);
    let high = max(keys.xy, keys.zw);
    let middle = vec2u(max(low.x, low.y), min(high.x, high.y));
    let sorted = vec4u(min(low.x, low.y), min(middle.x, middle.y), max(middle.x, middle.y), max(high.x, high.y));
    let count = dot(vec4u(chosen), vec4u(1u));
    return any_bits((sorted & vec4u(3u)) << vec4u(0u, 2u, 4u, 6u)) | (EMPTY_LIST << (2u * count));
}

@if(binaryBvh)
fn search_tree(origin: vec3f, direction: vec3f, lane: u32) {
    let inverse_direction = reciprocal(direction);
    let root = searched_tree().first_node;
    var postponed: array<u32, BVH_DEPTH>;
    var stack_size = 0u;
    var current = reference_to(binary_node(root));
    // Only the root of an empty tree refers to itself.
    while current != 0u {
        let first = current >> 2u;
        if (current & 3u) == 0u {
            @if(instrumented) { box_tests += 2u; }
            let left = binary_node(root + first);
            let right = binary_node(root + first + 1u);
            let entries = vec2f(enter_box(left, origin, inverse_direction, nearest.distance), enter_box(right, origin, inverse_direction, nearest.distance));
            let references = vec2u(reference_to(left), reference_to(right));
            let nearer_first = select(references.yx, references, entries.x <= entries.y);
            if max(entries.x, entries.y) < MISS && stack_size < BVH_DEPTH {
                postponed[stack_size] = nearer_first.y;
                stack_size++;
            }
            if min(entries.x, entries.y) < MISS {
                current = nearer_first.x;
                continue;
            }
        }
        for (var i = 0u; i < (current & 3u); i++) {
            try_triangle(first + i, origin, direction);
        }
        if stack_size == 0u {
            break;
        }
        stack_size--;
        current = postponed[stack_size];
    }
}
