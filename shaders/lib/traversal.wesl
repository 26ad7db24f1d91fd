// Any-hit traversal of a four-wide BVH with compressed nodes, after Ylitie, Karras and Laine 2017.

import constants::BVH_DEPTH;
import package::lib::cutouts::is_solid;

// 48 bytes for four children. Inner children come first; both kinds are stored consecutively.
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

// 40 bytes. Scalars, since vectors would be padded.
struct Triangle {
    x: f32, y: f32, z: f32,
    edge1_x: f32, edge1_y: f32, edge1_z: f32,
    edge2_x: f32, edge2_y: f32, edge2_z: f32,
    // Its record in the cut-out buffer, or 0 if it is opaque.
    cutout: u32,
}

var<storage> bvh_nodes: array<BvhNode>;
var<storage> bvh_triangles: array<Triangle>;

// A ray that ends on the surface that carries its light is not blocked by it.
const RAY_END = 0.9999;

fn is_occluded(origin: vec3f, end: vec3f) -> bool {
    let direction = end - origin;
    let inverse_direction = 1.0 / select(direction, vec3f(1e-20), abs(direction) < vec3f(1e-20));

    // An entry holds all the siblings left to visit: the first's index (28 bits) and a mask (4).
    // So the stack needs one entry a level, and is sized for this very tree.
    var stack: array<u32, BVH_DEPTH>;
    var stack_size = 0u;
    var siblings = 1u;
    loop {
        let node = bvh_nodes[(siblings >> 4u) + firstTrailingBit(siblings)];
        siblings &= siblings - 1u;
        let hits = intersect_children(node, origin, inverse_direction);
        let counts = (vec4u(node.steps_and_counts) >> vec4u(24u, 26u, 28u, 30u)) & vec4u(3u);

        // Test the triangles of the leaves that were hit.
        let starts = vec4u(0u, counts.x, counts.x + counts.y, counts.x + counts.y + counts.z);
        var triangles = any_bits(select(vec4u(0u), ((vec4u(1u) << counts) - 1u) << starts, hits));
        while triangles != 0u {
            if hits_triangle(node.first_triangle + firstTrailingBit(triangles), origin, direction) {
                return true;
            }
            triangles &= triangles - 1u;
        }

        // Descend into the inner children that were hit, or else back up.
        let children = any_bits(select(vec4u(0u), vec4u(1u, 2u, 4u, 8u), hits & (counts == vec4u(0u))));
        let siblings_left = (siblings & 15u) != 0u;
        if children != 0u {
            if siblings_left {
                stack[stack_size] = siblings;
                stack_size++;
            }
            siblings = (node.first_child << 4u) | children;
        } else if !siblings_left {
            if stack_size == 0u {
                break;
            }
            stack_size--;
            siblings = stack[stack_size];
        }
    }
    return false;
}

fn any_bits(words: vec4u) -> u32 {
    return words.x | words.y | words.z | words.w;
}

fn unpack_bytes(word: u32) -> vec4f {
    return vec4f((vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u));
}

// The slab test, with each plane's distance as one multiply-add.
fn intersect_children(node: BvhNode, origin: vec3f, inverse_direction: vec3f) -> vec4<bool> {
    let step = bitcast<vec3f>((vec3u(node.steps_and_counts) << vec3u(23u, 15u, 7u)) & vec3u(0x7f800000u));
    let scale = step * inverse_direction;
    let bias = (node.origin - origin) * inverse_direction;
    let backward = inverse_direction < vec3f(0.0);
    let near = select(node.low, node.high, backward);
    let far = select(node.high, node.low, backward);
    let entry = max(
        max(unpack_bytes(near.x) * scale.x + bias.x, unpack_bytes(near.y) * scale.y + bias.y),
        max(unpack_bytes(near.z) * scale.z + bias.z, vec4f(0.0)),
    );
    let exit = min(
        min(unpack_bytes(far.x) * scale.x + bias.x, unpack_bytes(far.y) * scale.y + bias.y),
        min(unpack_bytes(far.z) * scale.z + bias.z, vec4f(1.0)),
    );
    // An unused child has low > high. Far from a tiny node, rounding could still let a ray through it.
    let used = unpack_bytes(node.low.x) <= unpack_bytes(node.high.x);
    return (entry <= exit) & used;
}

// Triangles overlap by this much of their size, so that no ray slips between two.
const EDGE_OVERLAP = 1e-5;

// Möller and Trumbore 1997, two-sided, with the division left to cut-outs.
fn hits_triangle(index: u32, origin: vec3f, direction: vec3f) -> bool {
    let triangle = bvh_triangles[index];
    let edge1 = vec3f(triangle.edge1_x, triangle.edge1_y, triangle.edge1_z);
    let edge2 = vec3f(triangle.edge2_x, triangle.edge2_y, triangle.edge2_z);
    let from_corner = origin - vec3f(triangle.x, triangle.y, triangle.z);
    let p = cross(direction, edge2);
    let q = cross(from_corner, edge1);
    let determinant = dot(edge1, p);
    let size = abs(determinant);
    let uvt = vec3f(dot(from_corner, p), dot(direction, q), dot(edge2, q)) * sign(determinant);
    let inside = min(min(uvt.x, uvt.y), size - uvt.x - uvt.y) >= -EDGE_OVERLAP * size;
    var hit = inside & (uvt.z > 0.0) & (uvt.z < RAY_END * size);
    @if(cutouts) {
        if hit & (triangle.cutout != 0u) {
            hit = is_solid(triangle.cutout, uvt.xy / size);
        }
    }
    return hit;
}
