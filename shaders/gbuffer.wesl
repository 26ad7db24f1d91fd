// Rasterises what each pixel sees into the G-buffer (lib/surface.wesl, lib/motion.wesl).

import package::lib::frame::{Camera, direction_to_eye, frame, image_plane_offset};
import package::lib::math::normalize_or;
import package::lib::motion::pack_motion_and_emission;
import package::lib::precision::{real, real3};
import package::lib::surface::{Surface, pack_surface};

// Rows of the map's UV transform; `u.w` is the UV set, and `v.w` is 1 if the material has this map.
struct MapCoordinates {
    u: vec4f,
    v: vec4f,
}

struct Material {
    base_color: vec4f,
    emission: vec3f,
    alpha_cutoff: f32,
    normal_scale: vec2f,
    metalness: f32,
    roughness: f32,
    glossy: u32,
    unlit: u32,
    flat_shading: u32,
    vertex_colors: u32,
    color_map: MapCoordinates,
    alpha_map: MapCoordinates,
    roughness_map: MapCoordinates,
    metalness_map: MapCoordinates,
    normal_map: MapCoordinates,
    emission_map: MapCoordinates,
}

struct Instance {
    world_from_object: mat4x4f,
    world_from_normal: mat4x4f,
    // -1 if the transform mirrors.
    handedness: f32,
}

var<uniform> material: Material;
var<storage> instances: array<Instance>;
var color_map: texture_2d<f32>;
var color_map_sampler: sampler;
var alpha_map: texture_2d<f32>;
var alpha_map_sampler: sampler;
var roughness_map: texture_2d<f32>;
var roughness_map_sampler: sampler;
var metalness_map: texture_2d<f32>;
var metalness_map_sampler: sampler;
var normal_map: texture_2d<f32>;
var normal_map_sampler: sampler;
var emission_map: texture_2d<f32>;
var emission_map_sampler: sampler;

struct Vertex {
    @builtin(instance_index) instance: u32,
    @location(0) position: vec3f,
    @location(1) uv_sets: vec4f,
    // The normal and the tangent are zero where the mesh has none.
    @location(2) normal: vec3f,
    @location(3) tangent: vec4f,
    @location(4) color: vec4f,
}

struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) from_eye: vec3f,
    @location(1) uv_sets: vec4f,
    @if(!clay) @location(2) normal: vec3f,
    @if(!clay) @location(3) tangent: vec4f,
    @if(!clay) @location(4) color: vec4f,
}

struct Targets {
    @location(0) surface: vec4u,
    @location(1) motion_and_emission: vec2u,
}

@vertex
fn vertex(vertex: Vertex) -> Varyings {
    let instance = instances[vertex.instance];
    var out: Varyings;
    out.from_eye = (instance.world_from_object * vec4f(vertex.position, 1.0)).xyz - frame.camera.eye;
    out.clip = frame.camera.clip_from_eye * vec4f(out.from_eye, 1.0);
    out.uv_sets = vertex.uv_sets;
    @if(!clay) {
        let tangent = (instance.world_from_object * vec4f(vertex.tangent.xyz, 0.0)).xyz;
        out.normal = normalize_or((instance.world_from_normal * vec4f(vertex.normal, 0.0)).xyz, vec3f(0.0));
        out.tangent = vec4f(normalize_or(tangent, vec3f(0.0)), vertex.tangent.w * instance.handedness);
        out.color = select(vec4f(1.0), vertex.color, material.vertex_colors != 0u);
    }
    return out;
}

@fragment
fn fragment(in: Varyings, @builtin(front_facing) front: bool) -> Targets {
    var surface: Surface;
    surface.to_eye = direction_to_eye(frame.camera, in.from_eye + frame.camera.eye);
    let face = normalize_or(cross(unit_step(dpdy(in.from_eye)), unit_step(dpdx(in.from_eye))), surface.to_eye);
    surface.face_normal = select(-face, face, dot(face, surface.to_eye) >= 0.0);
    surface.depth = exact_depth(in, surface.face_normal);

    var emission = vec3f(0.0);
    @if(clay) {
        surface.normal = surface.face_normal;
        surface.base_color = real3(0.5);
        surface.roughness = 1.0;
    }
    @else {
        let base_color = material.base_color.rgb * in.color.rgb * read_map(color_map, color_map_sampler, material.color_map, in).rgb;
        let unlit = material.unlit != 0u;
        surface.normal = shading_normal(in, surface, front);
        surface.base_color = real3(saturate(select(base_color, vec3f(0.0), unlit)));
        surface.roughness = material.roughness * read_map(roughness_map, roughness_map_sampler, material.roughness_map, in).g;
        surface.metalness = real(material.metalness * read_map(metalness_map, metalness_map_sampler, material.metalness_map, in).b);
        surface.glossy = material.glossy != 0u;
        emission = select(material.emission * read_map(emission_map, emission_map_sampler, material.emission_map, in).rgb, base_color, unlit);
    }

    // The finest mip level, as for shadow rays: coarser ones make foliage thin out with distance.
    @if(cutout) {
        let color_alpha = textureSampleLevel(color_map, color_map_sampler, map_uv(material.color_map, in), 0.0).a;
        let map_alpha = textureSampleLevel(alpha_map, alpha_map_sampler, map_uv(material.alpha_map, in), 0.0).g;
        if material.base_color.a * color_alpha * map_alpha < material.alpha_cutoff {
            discard;
        }
    }
    return Targets(pack_surface(surface), pack_motion_and_emission(motion_vector(in), max(emission, vec3f(0.0))));
}

// Scaled before the cross product, which would underflow in a tiny scene.
fn unit_step(step: vec3f) -> vec3f {
    return normalize_or(step, vec3f(0.0));
}

// The rasteriser snaps vertices to a grid, so its point lies on the face but beside the pixel's ray.
// Later passes rebuild the position along that ray: this is the depth at which it meets the face.
fn exact_depth(in: Varyings, face_normal: vec3f) -> f32 {
    let camera = frame.camera;
    let offset = image_plane_offset(camera, in.clip.xy);
    let orthographic = camera.orthographic != 0u;
    let start = select(vec3f(0.0), offset, orthographic);
    let direction = camera.forward + select(offset, vec3f(0.0), orthographic);
    let rasterised = dot(in.from_eye, camera.forward);
    let exact = dot(in.from_eye - start, face_normal) / min(dot(direction, face_normal), -1e-6);
    let tolerance = 0.05 * abs(rasterised);
    return clamp(exact, rasterised - tolerance, rasterised + tolerance);
}

fn motion_vector(in: Varyings) -> vec2f {
    let previous_from_eye = in.from_eye + (frame.camera.eye - frame.previous_camera.eye);
    return project(frame.previous_camera, previous_from_eye) - project(frame.camera, in.from_eye);
}

// In pixels, without jitter. A point behind the camera lands far off the screen.
fn project(camera: Camera, from_eye: vec3f) -> vec2f {
    let clip = camera.clip_from_eye * vec4f(from_eye, 1.0);
    let pixel = (clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5) * vec2f(frame.size) + camera.jitter;
    return select(vec2f(-1e5), pixel, clip.w > 0.0);
}

fn map_uv(coordinates: MapCoordinates, in: Varyings) -> vec2f {
    let uv = vec3f(select(in.uv_sets.xy, in.uv_sets.zw, coordinates.u.w != 0.0), 1.0);
    return vec2f(dot(coordinates.u.xyz, uv), dot(coordinates.v.xyz, uv));
}

fn read_map(map: texture_2d<f32>, map_sampler: sampler, coordinates: MapCoordinates, in: Varyings) -> vec4f {
    if coordinates.v.w == 0.0 {
        return vec4f(1.0);
    }
    return textureSample(map, map_sampler, map_uv(coordinates, in));
}

@if(!clay)
fn shading_normal(in: Varyings, surface: Surface, front: bool) -> vec3f {
    let side = select(-1.0, 1.0, front);
    let smooth_normal = select(in.normal, vec3f(0.0), material.flat_shading != 0u);
    var normal = normalize_or(smooth_normal, surface.face_normal * side);
    if material.normal_map.v.w != 0.0 {
        let texel = read_map(normal_map, normal_map_sampler, material.normal_map, in).xyz * 2.0 - 1.0;
        let bumped = tangent_frame(in, normal, side) * vec3f(texel.xy * material.normal_scale, texel.z);
        normal = normalize_or(bumped, normal);
    }
    normal *= side;
    // A normal that points away from the eye would give a black rim.
    return normalize(normal + surface.to_eye * max(0.02 - dot(normal, surface.to_eye), 0.0));
}

// The mesh's own tangents, or, where it has none that are usable, the directions in which the UVs grow.
@if(!clay)
fn tangent_frame(in: Varyings, normal: vec3f, side: f32) -> mat3x3f {
    let uv = map_uv(material.normal_map, in);
    let across_x = cross(dpdx(in.from_eye), normal) * side;
    let across_y = cross(normal, dpdy(in.from_eye)) * side;
    let along_u = unit_step(across_y * dpdx(uv.x) + across_x * dpdy(uv.x));
    let along_v = unit_step(across_y * dpdx(uv.y) + across_x * dpdy(uv.y));

    let tangent = in.tangent.xyz - normal * dot(normal, in.tangent.xyz);
    if dot(tangent, tangent) < 1e-4 {
        return mat3x3f(along_u, along_v, normal);
    }
    return mat3x3f(normalize(tangent), cross(normal, normalize(tangent)) * sign(in.tangent.w), normal);
}
