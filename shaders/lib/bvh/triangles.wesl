import package::lib::counters::triangle_tests;
import package::lib::cutouts::is_solid;

// 40 bytes. Scalars, since vectors would be padded.
struct Triangle {
    x: f32, y: f32, z: f32,
    edge1_x: f32, edge1_y: f32, edge1_z: f32,
    edge2_x: f32, edge2_y: f32, edge2_z: f32,
    // Its record in the cut-out buffer, or 0 if it is opaque.
    cutout: u32,
}

var<storage> bvh_triangles: array<Triangle>;

// A ray that ends on the surface that carries its light is not blocked by it.
const RAY_END = 0.9999;
// Triangles overlap by this much of their size, so that no ray slips between two.
const EDGE_OVERLAP = 1e-5;

// Möller and Trumbore 1997, two-sided, with the division left to cut-outs.
fn hits_triangle(index: u32, origin: vec3f, direction: vec3f) -> bool {
    @if(instrumented) { triangle_tests++; }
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
