// Lights, and samples of them. With `mixedLights` off there are only point lights, and all else compiles away.

struct Light {
    position: vec3f,
    // Candela, as the mean of the three channels. A distant light has what it would need at its position.
    intensity: f32,
    // 4 × f16: the colour over that mean, and three's `decay`.
    color_and_decay: vec2u,
    // 1 / three's `distance`; 0 for a light with no end. Negative if three's `castShadow` is off.
    inverse_range: f32,
    // The same light's index in the other frame, or NO_LIGHT.
    twin: u32,
    @if(mixedLights) shape: Shape,
    // Not stored: the point of the sample that the light was loaded for, and its place in the light buffer.
    @if(mixedLights) point: u32,
    @if(mixedLights) address: u32,
}

// All zeros is a point light.
struct Shape {
    // Spot: its axis. Directional: towards it. Environment: its x axis. Rectangle, triangle: an edge.
    u: vec3f,
    // The kind (3 bits), TWO_SIDED, the emission map's wrap modes (2 × 2), and its layer plus 1. A spot's layer is of spot_maps.
    flags: u32,
    // Spot: the cosines of its outer and inner angle, and its map's width over its height.
    // Environment: its y axis. Rectangle, triangle: the other edge.
    v: vec3f,
    // Above 0, a point or spot light is a sphere.
    radius: f32,
    // The emission map's coordinates at the first corner, and their change along each edge, as 2 × f16.
    // Spot: the bits of its map's x axis, over the half width that the map has at a distance of 1.
    map_coordinates: vec3u,
    // Undoes what `intensity` holds for the light tree's sake: a distance squared, or the mean of a map.
    gain: f32,
}

// The kinds, after 0 for a point light.
const SPOT = 1u;
const DIRECTIONAL = 2u;
const ENVIRONMENT = 3u;
const RECTANGLE = 4u;
const TRIANGLE = 5u;
const TWO_SIDED = 8u;

fn kind_of(shape: Shape) -> u32 {
    return shape.flags & 7u;
}

// One frame's lights in the light buffer.
struct LightList {
    start: u32,
    // This many, from the first, are stored without a shape.
    plain: u32,
    // A struct in a uniform takes 16 bytes.
    padding: vec2u,
}

// The light buffer has two halves, so that reuse can see last frame's lights beside this frame's.
struct LightSet {
    // They are equal when no light has changed.
    now: LightList,
    before: LightList,
    count: u32,
    // The generated lights come before the scene's own.
    generated: u32,
    // Levels of the light tree: that of its root, and that of the clusters which a tile weighs one by one.
    root_level: u32,
    cluster_level: u32,
    time: f32,
    brightness: f32,
    // The generated lights together, at a brightness of 1.
    rig_intensity: f32,
    // The diagonal of what they light.
    rig_size: f32,
    // From any surface, a ray of this length has left the scene.
    reach: f32,
}

var<uniform> light_set: LightSet;

// A light as a sampler draws it.
struct Candidate {
    light: Light,
    // With UNEXPECTED, if the place is thought to see only other lights.
    index: u32,
    inverse_probability: f32,
}

const UNEXPECTED = 0x400000u;

// What a reservoir holds and a shadow ray tests: a light's index, and a point on it as two 16-bit fractions.
// lib/lights/shapes.wesl says where that point is.
@if(mixedLights) alias LightSample = vec2u;
@else alias LightSample = u32;

const NO_LIGHT = 0x3fffffu;
const NO_SAMPLE = LightSample(NO_LIGHT);

fn sample_of(light: u32, point: u32) -> LightSample {
    @if(mixedLights) { return vec2u(light, point); }
    @else { return light; }
}

fn light_of(sample: LightSample) -> u32 {
    return vec2u(sample).x;
}

fn point_of(sample: LightSample) -> u32 {
    @if(mixedLights) { return sample.y; }
    @else { return 0u; }
}
