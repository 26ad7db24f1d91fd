import package::lib::bvh::instances::normal_in_world;
import package::lib::bvh::tree::{Tree, tree};
import package::lib::rays::counters::triangle_tests;
import package::lib::rays::cutouts::{HAS_LEFT, cutout_data, is_solid, plain_spot, spot_on};
import package::lib::rays::glass::{cross_glass, is_glass, ray_length};

// 40 bytes. Scalars, since vectors would be padded.
struct Triangle {
    x: f32, y: f32, z: f32,
    edge1_x: f32, edge1_y: f32, edge1_z: f32,
    edge2_x: f32, edge2_y: f32, edge2_z: f32,
    // HAS_RECORD and the offset of its record in the cut-out buffer, or else its owner.
    tag: u32,
}

const HAS_RECORD = 0x80000000u;

var<storage> bvh_triangles: array<Triangle>;

// A ray that ends on the surface that carries its light is not blocked by it.
const RAY_END = 0.9999;
// Triangles overlap by this much of their size, so that no ray slips between two.
const EDGE_OVERLAP = 1e-5;

// Where a ray crosses a triangle's plane.
struct Crossing {
    // Whether that is within the triangle and the ray's reach.
    hit: bool,
    // Two barycentric coordinates and the distance, all times the size of the determinant.
    scaled: vec3f,
    // Positive on the triangle's front.
    determinant: f32,
}

// Möller and Trumbore 1997, two-sided, with the division left to those who need it.
fn cross_triangle(triangle: Triangle, origin: vec3f, direction: vec3f, reach: f32) -> Crossing {
    @if(instrumented) { triangle_tests++; }
    let edge1 = vec3f(triangle.edge1_x, triangle.edge1_y, triangle.edge1_z);
    let edge2 = vec3f(triangle.edge2_x, triangle.edge2_y, triangle.edge2_z);
    let from_corner = origin - vec3f(triangle.x, triangle.y, triangle.z);
    let p = cross(direction, edge2);
    let q = cross(from_corner, edge1);
    let determinant = dot(edge1, p);
    let size = abs(determinant);
    let uvt = vec3f(dot(from_corner, p), dot(direction, q), dot(edge2, q)) * sign(determinant);
    let inside = min(min(uvt.x, uvt.y), size - uvt.x - uvt.y) >= -EDGE_OVERLAP * size;
    let hit = inside & (uvt.z > 0.0) & (uvt.z < reach * size);
    return Crossing(hit, uvt, determinant);
}

fn place_of(crossing: Crossing) -> vec3f {
    return crossing.scaled / abs(crossing.determinant);
}

fn hits_triangle(index: u32, origin: vec3f, direction: vec3f) -> bool {
    let triangle = bvh_triangles[tree().first_triangle + index];
    let crossing = cross_triangle(triangle, origin, direction, RAY_END);
    var hit = crossing.hit;
    @if(instanced) {
        if hit {
            hit = stops_ray(tree(), triangle.tag, place_of(crossing), crossing.determinant > 0.0);
        }
    }
    @elif(cutouts) {
        if hit & (triangle.tag >= HAS_RECORD) {
            let record = triangle.tag & ~HAS_RECORD;
            let owner = cutout_data[record];
            hit = is_solid(cutout_data[owner], spot_on(record, place_of(crossing)), 2u * owner + u32(crossing.determinant > 0.0));
        }
    }
    @if(glass) {
        if hit {
            hit = !passes_glass(triangle, crossing);
        }
    }
    return hit;
}

// Only in the merged tree does `owner` count.
fn mask_of(within: Tree, owner: u32) -> u32 {
    if within.first_node != 0u {
        return within.subject;
    }
    return cutout_data[owner] & ~HAS_LEFT;
}

// Whether the triangle is glass that lets the ray on. If so, lib/rays/glass.wesl keeps what it takes.
fn passes_glass(triangle: Triangle, crossing: Crossing) -> bool {
    var record = 0u;
    var owner = triangle.tag;
    if owner >= HAS_RECORD {
        record = tree().first_record + (owner & ~HAS_RECORD);
        owner = cutout_data[record];
    }
    let mask = mask_of(tree(), owner);
    if !is_glass(mask) {
        return false;
    }
    var normal = cross(vec3f(triangle.edge1_x, triangle.edge1_y, triangle.edge1_z), vec3f(triangle.edge2_x, triangle.edge2_y, triangle.edge2_z));
    // The determinant is the ray's product with that normal, in any space.
    normal /= abs(crossing.determinant);
    @if(instanced) { normal = normal_in_world(tree().instance, normal); }
    let place = place_of(crossing);
    return cross_glass(mask, record, place, place.z * ray_length, min(1.0 / length(normal * ray_length), 1.0), crossing.determinant > 0.0);
}

// The merged tree is never rebuilt for a change, so it may hold triangles that are no longer there.
fn stops_ray(within: Tree, tag: u32, hit: vec3f, front: bool) -> bool {
    var owner = tag;
    var spot = plain_spot(hit);
    if tag >= HAS_RECORD {
        let record = within.first_record + (tag & ~HAS_RECORD);
        owner = cutout_data[record];
        spot = spot_on(record, hit);
    }
    var mask = within.subject;
    if within.first_node == 0u {
        mask = cutout_data[owner];
        if select(owner != within.subject, mask >= HAS_LEFT, within.subject == 0u) {
            return false;
        }
        mask &= ~HAS_LEFT;
    }
    return mask == 0u || is_solid(mask, spot, 2u * owner + u32(front) + (within.instance << 16u));
}
