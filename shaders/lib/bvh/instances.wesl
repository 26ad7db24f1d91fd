// The level above the meshes' trees, for a scene in which anything has moved. It is a binary tree in depth-first
// order, in which each node says where to go on after a miss, so it needs no stack.
//
// It lies in a texture, since kernels have no storage buffer to spare. The two structs below are read texel by texel.

import package::lib::bvh::tree::{Tree, current_tree};
import package::lib::math::basics::{max3, min3};
import package::lib::rays::counters::box_tests;
import package::lib::surface::instances::{Transform, transform_point, transform_vector};

struct InstanceNode {
    low: vec3f,
    // The texel to go on from after a miss.
    skip: u32,
    high: vec3f,
    // 0 for an inner node. A leaf has its label (lib/hits/records.wesl), and the flags below.
    leaf: u32,
}

// The mesh is drawn but blocks no light, so shadow rays pass it by. Only such a leaf can have the other two flags.
const EXEMPT = 0x80000000u;
const HIDES_FRONT = 0x40000000u;
const HIDES_BACK = 0x20000000u;
const LABEL_BITS = 0x1fffffffu;

struct InstanceLeaf {
    node: InstanceNode,
    tree_from_world: Transform,
    // The first four members of Tree.
    tree: vec4u,
}

var instance_tree: texture_2d<u32>;

const ROW_TEXELS = 2048u;
const END = 0xffffffffu;

fn instance_texel(index: u32) -> vec4u {
    return textureLoad(instance_tree, vec2u(index % ROW_TEXELS, index / ROW_TEXELS), 0);
}

// The first leaf from `start` on whose box the ray meets, or END.
fn next_instance(start: u32, origin: vec3f, inverse_direction: vec3f, reach: f32, with_exempt: bool) -> u32 {
    var node = start;
    while node != END {
        @if(instrumented) { box_tests++; }
        let low = instance_texel(node);
        let high = instance_texel(node + 1u);
        let a = (bitcast<vec3f>(low.xyz) - origin) * inverse_direction;
        let b = (bitcast<vec3f>(high.xyz) - origin) * inverse_direction;
        let hit = (max(max3(min(a, b)), 0.0) <= min(min3(max(a, b)), reach)) & (with_exempt | (high.w < EXEMPT));
        if hit && high.w != 0u {
            break;
        }
        node = select(low.w, node + 2u, hit);
    }
    return node;
}

fn after_instance(leaf: u32) -> u32 {
    return instance_texel(leaf).w;
}

fn leaf_word(leaf: u32) -> u32 {
    return instance_texel(leaf + 1u).w;
}

// From the space of the leaf's tree.
fn normal_in_world(leaf: u32, normal: vec3f) -> vec3f {
    return mat3x3f(bitcast<vec3f>(instance_texel(leaf + 2u).xyz), bitcast<vec3f>(instance_texel(leaf + 3u).xyz), bitcast<vec3f>(instance_texel(leaf + 4u).xyz)) * normal;
}

struct LocalRay {
    origin: vec3f,
    direction: vec3f,
}

// Makes the leaf's tree the current one, and takes the ray into its space.
fn enter_instance(leaf: u32, origin: vec3f, direction: vec3f) -> LocalRay {
    let tree = instance_texel(leaf + 5u);
    current_tree = Tree(tree.x, tree.y, tree.z, tree.w, leaf);
    let rows = Transform(bitcast<vec4f>(instance_texel(leaf + 2u)), bitcast<vec4f>(instance_texel(leaf + 3u)), bitcast<vec4f>(instance_texel(leaf + 4u)));
    return LocalRay(transform_point(rows, origin), transform_vector(rows, direction));
}
