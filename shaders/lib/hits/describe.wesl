// What a mesh looks like where a ray has hit it: the counterpart of lib/surface/fragment.wesl.

import package::lib::hits::atlas::read_atlas;
import package::lib::hits::closest::Hit;
import package::lib::hits::records::{BACK_SIDE, FRONT_SIDE, find_triangle, vertex_color, vertex_normal, vertex_position, vertex_tangent, vertex_uv_sets};
import package::lib::lights::layout::NO_LIGHT;
import package::lib::math::basics::{PI, max3, normalize_or, ratio};
import package::lib::surface::describe_layers::{LayerTexels, NO_ANISOTROPY_MAP, describe_layers};
import package::lib::surface::gbuffer::{MIN_ROUGHNESS, Surface, annotate_depth};
import package::lib::surface::instances::{Instance, instances, transform_normal, transform_point, transform_vector};
import package::lib::surface::layers::POLISHED_BELOW;
import package::lib::surface::material::{MapCoordinates, Material, map_uv};
import package::lib::surface::normals::{bent_towards, bulge_from, mapped_normal, tangent_frame_from};

// As the rasteriser has them, except that a map's `v.w` is its tile in the atlas, counted from 1.
var<storage> hit_materials: array<Material>;

struct HitSurface {
    // Its normals are turned towards the ray, and its depth is the ray's length.
    surface: Surface,
    // Towards the ray, without ambient light.
    emission: vec3f,
    // The light that gives that emission, or NO_LIGHT.
    light: u32,
    // Whether the ray met the outside.
    front: bool,
}

// A point on a triangle, in world space.
struct Facet {
    position: vec3f,
    // From the first corner to the other two.
    edges: mat2x3f,
    // Of the three corners.
    weights: vec3f,
    // Out of the front.
    normal: vec3f,
    double_area: f32,
}

// Where maps are read.
struct MapPoint {
    uv_sets: vec4f,
    // Their change along the triangle's two edges.
    edges: mat2x4f,
    // The ray's width in the units of each set.
    widths: vec2f,
}

// `footprint` is the ray's width at the hit, which picks the mip level.
fn describe_hit(hit: Hit, origin: vec3f, direction: vec3f, footprint: f32) -> HitSurface {
    let triangle = find_triangle(hit.instance, hit.triangle);
    let instance = instances[triangle.instance];
    let material = &hit_materials[triangle.material];
    let facet = facet_at(triangle.corners, instance, hit.barycentrics, origin + hit.distance * direction);
    let cosine = -dot(facet.normal, direction);
    let front = cosine >= 0.0;
    let side = select(-1.0, 1.0, front);
    // A slanted surface stretches the footprint one way. This is the width of a square of the same area.
    let at = map_point(triangle.corners, facet, footprint * inverseSqrt(max(abs(cosine), 0.01)));

    var surface: Surface;
    surface.exists = true;
    surface.position = facet.position;
    surface.to_eye = -direction;
    surface.face_normal = facet.normal * side;
    surface.normal = surface.face_normal;
    surface.base_color = vec3f(0.5);
    surface.roughness = 1.0;
    var bulge = 0.0;
    var emission = (*material).emission * read_hit_map((*material).emission_map, at).rgb;

    @if(!clay || matte) var base_color = (*material).base_color.rgb * instance.color * read_hit_map((*material).color_map, at).rgb;
    @if(!clay || matte) {
        if (*material).vertex_colors != 0u {
            base_color *= mat3x3f(vertex_color(triangle.corners.x), vertex_color(triangle.corners.y), vertex_color(triangle.corners.z)) * facet.weights;
        }
        surface.base_color = saturate(base_color);
    }
    @if(!clay) {
        var normal = facet.normal;
        if (*material).flat_shading == 0u {
            let corner_normals = normals_at(triangle.corners, instance);
            let blended = corner_normals * facet.weights;
            normal = normalize_or(blended, normal);
            bulge = bulge_from(side * height_of_tangent_planes(corner_normals, facet), side * blended, surface.to_eye);
        }
        @if(physical) let mesh_normal = normal;
        let normal_map = (*material).normal_map;
        if normal_map.v.w != 0.0 {
            let frame = tangent_frame_at(triangle.corners, instance, facet, normal, map_edges(normal_map, at));
            normal = mapped_normal(frame, read_hit_map(normal_map, at), (*material).normal_scale);
        }
        surface.normal = bent_towards(surface.to_eye, normal * side);
        let roughness = (*material).roughness * read_hit_map((*material).roughness_map, at).g;
        surface.roughness = clamp(roughness, MIN_ROUGHNESS, 1.0);
        surface.polished = roughness < POLISHED_BELOW;
        surface.metalness = saturate((*material).metalness * read_hit_map((*material).metalness_map, at).b);
        surface.glossy = (*material).glossy != 0u;
        @if(physical) {
            if (*material).has_layers != 0u {
                var texels = read_layer_maps(triangle.material, at);
                @if(clearcoat) {
                    var coat_normal = mesh_normal;
                    let map = (*material).coat_normal_map;
                    if map.v.w != 0.0 {
                        let frame = tangent_frame_at(triangle.corners, instance, facet, mesh_normal, map_edges(map, at));
                        coat_normal = mapped_normal(frame, read_hit_map(map, at), (*material).layers.coat_normal_scale);
                    }
                    texels.coat_normal = bent_towards(surface.to_eye, coat_normal * side);
                }
                @if(anisotropy) { texels.tangent_frame = tangent_frame_at(triangle.corners, instance, facet, mesh_normal, map_edges(normal_map, at)); }
                surface.layers = describe_layers((*material).layers, texels, surface, front);
            }
        }
        if (*material).unlit != 0u {
            surface.base_color = vec3f(0.0);
            emission = base_color * mix(1.0, read_hit_map((*material).occlusion_map, at).r, (*material).occlusion_strength);
            if (*material).light_map.v.w != 0.0 {
                emission *= (*material).light_map_intensity / PI * read_hit_map((*material).light_map, at).rgb;
            }
        }
    }
    surface.depth = annotate_depth(hit.distance, bulge, abs(instance.handedness) == 1.0);

    let shines = triangle.side != select(FRONT_SIDE, BACK_SIDE, front);
    return HitSurface(surface, select(vec3f(0.0), max(emission, vec3f(0.0)), shines), select(NO_LIGHT, triangle.light, shines), front);
}

// Sixteen bits are too coarse for a large triangle, so the point along the ray refines them, by no more than their step.
fn facet_at(corners: vec3u, instance: Instance, barycentrics: u32, along_ray: vec3f) -> Facet {
    let first = vertex_position(corners.x);
    let corner = transform_point(instance.world_from_object, first);
    let edge1 = transform_vector(instance.world_from_object, vertex_position(corners.y) - first);
    let edge2 = transform_vector(instance.world_from_object, vertex_position(corners.z) - first);
    // Scaled before it is squared, which would underflow in a tiny scene.
    let across = cross(edge1, edge2);
    let normal = normalize_or(across * ratio(1.0, max3(abs(across))), vec3f(0.0, 1.0, 0.0));
    let double_area = dot(across, normal);

    let coarse = unpack2x16unorm(barycentrics);
    let exact = (along_ray - corner) * mat2x3f(cross(edge2, normal), cross(normal, edge1)) * ratio(1.0, double_area);
    let weights = clamp(exact, coarse - 1.0 / 65535.0, coarse + 1.0 / 65535.0);
    let edges = mat2x3f(edge1, edge2);
    return Facet(corner + edges * weights, edges, vec3f(1.0 - weights.x - weights.y, weights), normal * sign(instance.handedness), double_area);
}

fn map_point(corners: vec3u, facet: Facet, width: f32) -> MapPoint {
    let first = vertex_uv_sets(corners.x);
    let edges = mat2x4f(vertex_uv_sets(corners.y) - first, vertex_uv_sets(corners.z) - first);
    let areas = abs(edges[0].xz * edges[1].yw - edges[0].yw * edges[1].xz);
    return MapPoint(first + edges * facet.weights.yz, edges, width * sqrt(areas * ratio(1.0, facet.double_area)));
}

// White if the material has no such map.
fn read_hit_map(map: MapCoordinates, at: MapPoint) -> vec4f {
    if map.v.w == 0.0 {
        return vec4f(1.0);
    }
    let scale = sqrt(abs(map.u.x * map.v.y - map.u.y * map.v.x));
    return read_atlas(u32(map.v.w) - 1u, map_uv(map, at.uv_sets), scale * select(at.widths.x, at.widths.y, map.u.w != 0.0));
}

// All but the directions, which need the triangle.
fn read_layer_maps(index: u32, at: MapPoint) -> LayerTexels {
    let material = &hit_materials[index];
    var texels: LayerTexels;
    texels.specular = read_hit_map((*material).specular_map, at).a;
    texels.specular_color = read_hit_map((*material).specular_color_map, at).rgb;
    @if(glass) { texels.transmission = read_hit_map((*material).transmission_map, at).r; }
    @if(clearcoat) {
        texels.coat = read_hit_map((*material).coat_map, at).r;
        texels.coat_roughness = read_hit_map((*material).coat_roughness_map, at).g;
    }
    @if(sheen) {
        texels.sheen_color = read_hit_map((*material).sheen_color_map, at).rgb;
        texels.sheen_roughness = read_hit_map((*material).sheen_roughness_map, at).a;
    }
    @if(anisotropy) { texels.anisotropy = select(NO_ANISOTROPY_MAP, read_hit_map((*material).anisotropy_map, at).rgb, (*material).anisotropy_map.v.w != 0.0); }
    @if(iridescence) {
        texels.iridescence = read_hit_map((*material).iridescence_map, at).r;
        texels.film_thickness = read_hit_map((*material).film_thickness_map, at).g;
    }
    return texels;
}

// The change of a map's coordinates along the triangle's two edges.
fn map_edges(map: MapCoordinates, at: MapPoint) -> mat2x2f {
    let offset = vec2f(map.u.z, map.v.z);
    return mat2x2f(map_uv(map, at.edges[0]) - offset, map_uv(map, at.edges[1]) - offset);
}

fn normals_at(corners: vec3u, instance: Instance) -> mat3x3f {
    return mat3x3f(normal_at(corners.x, instance), normal_at(corners.y, instance), normal_at(corners.z, instance));
}

fn normal_at(corner: u32, instance: Instance) -> vec3f {
    return normalize_or(transform_normal(instance, vertex_normal(corner)), vec3f(0.0));
}

// Their mean height above the point, on the side of the front.
fn height_of_tangent_planes(normals: mat3x3f, facet: Facet) -> f32 {
    let offset = facet.edges * facet.weights.yz;
    return dot(facet.weights, vec3f(-dot(normals[0], offset), dot(normals[1], facet.edges[0] - offset), dot(normals[2], facet.edges[1] - offset)));
}

fn tangent_frame_at(corners: vec3u, instance: Instance, facet: Facet, normal: vec3f, uv_edges: mat2x2f) -> mat3x3f {
    let own = mat3x4f(vertex_tangent(corners.x), vertex_tangent(corners.y), vertex_tangent(corners.z)) * facet.weights;
    let tangent = normalize_or(transform_vector(instance.world_from_object, own.xyz), vec3f(0.0));
    let across = mat2x3f(cross(facet.edges[1], normal), cross(normal, facet.edges[0])) * sign(instance.handedness);
    let gradients = across * transpose(uv_edges);
    return tangent_frame_from(vec4f(tangent, own.w * instance.handedness), gradients[0], gradients[1], normal);
}
