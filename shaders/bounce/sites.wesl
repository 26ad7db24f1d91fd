// Bounce light is sampled at sites: one pixel out of each small square, and another in each frame.

import package::lib::color::lighting::{PackedLighting, unpack_lighting};
import package::lib::color::radiance::{PackedRadiance, unpack_radiance};
import package::lib::frame::{frame, pixel_index};
import package::lib::math::basics::mean3;
import package::lib::math::packing::{pack_direction, unpack_direction};
import package::lib::math::random::hash;
import package::lib::surface::edges::pixel_footprint;
import package::lib::surface::gbuffer::Surface;

// The number of sites each way, the width of their squares, and the number of walkers.
var<uniform> site_grid: vec4u;

// What reuse and the filter need of a site's pixel.
struct Site {
    position: vec3f,
    // 0 where there is no surface.
    face_normal: u32,
    normal: u32,
    pixel_width: f32,
    // The brightness of its direct light, and of all its light.
    brightness: vec2f,
}

// How many rays a site's light must be averaged over in this frame.
alias WantedRays = f32;

var<storage> sites: array<Site>;

fn site_count() -> u32 {
    return site_grid.x * site_grid.y;
}

fn is_site(site: vec2u) -> bool {
    return all(site < site_grid.xy);
}

fn site_index(site: vec2u) -> u32 {
    return site.y * site_grid.x + site.x;
}

fn site_at(index: u32) -> vec2u {
    return vec2u(index % site_grid.x, index / site_grid.x);
}

// The width of a square is a power of two.
fn site_pixel(site: vec2u) -> vec2u {
    let turn = frame.output_frames + (hash(site.x | (site.y << 16u)) >> 8u);
    let within = vec2u(turn, turn + (turn >> firstTrailingBit(site_grid.z))) & vec2u(site_grid.z - 1u);
    return min(site * site_grid.z + within, frame.size - 1u);
}

// Stops of weight lost for each unit by which two normals' cosine falls.
const BEND_STOPS = 7.0;
// How far off a plane another point may lie: in pixel widths, and for each unit of its distance.
const PLANE_TOLERANCE = vec2f(1.0, 0.2);
// A wall too thin to show may stand between two pixels. Direct light that is this much brighter betrays it.
const STARK_CONTRAST = 200.0;

// How much another site's light tells of this one's, from 0 to 1.
fn likeness(own: Site, other: Site) -> f32 {
    let normal = unpack_direction(own.face_normal);
    let offset = other.position - own.position;
    let gap = dot(offset, normal) / dot(PLANE_TOLERANCE, vec2f(own.pixel_width, length(offset)));
    let bend = 1.0 - dot(normal, unpack_direction(other.face_normal));
    let is_parted = any(vec2f(own.brightness.x, other.brightness.x) > STARK_CONTRAST * vec2f(other.brightness.y, own.brightness.y));
    return select(exp2(-gap * gap - BEND_STOPS * bend), 0.0, is_parted || other.face_normal == 0u);
}

var<storage> lighting: array<PackedLighting>;
@if(keyLights) var<storage> key_radiance: array<PackedRadiance>;

// `bounced` is the brightness of what the pixel has had lately.
fn make_site(pixel: vec2u, surface: Surface, bounced: f32) -> Site {
    var direct = mean3(unpack_lighting(lighting[pixel_index(pixel)]).diffuse);
    @if(keyLights) { direct += mean3(unpack_radiance(key_radiance[pixel_index(pixel)])); }
    let face_normal = select(0u, pack_direction(surface.face_normal) | 0x1000000u, surface.exists);
    return Site(surface.position, face_normal, pack_direction(surface.normal), pixel_footprint(surface), vec2f(direct, direct + bounced));
}
