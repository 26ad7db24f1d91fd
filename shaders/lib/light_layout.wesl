// Lights as they are stored.

struct Light {
    position: vec3f,
    // Candela, as the mean of the three channels.
    intensity: f32,
    // 4 × f16: the colour over that mean, and three's `decay`.
    color_and_decay: vec2u,
    // 1 / three's `distance`; 0 for a light with no end.
    inverse_range: f32,
    // The same light's index in the other half of the buffer, or NO_LIGHT.
    twin: u32,
}

// The light buffer has two halves, so that reuse can see last frame's lights beside this frame's.
struct LightSet {
    count: u32,
    // Where each frame's lights start. They are equal when no light has changed.
    first: u32,
    previous_first: u32,
    // The generated lights come before the scene's own.
    generated: u32,
    // Levels of the light tree: that of its root, and that of the clusters which a tile weighs one by one.
    root_level: u32,
    cluster_level: u32,
    time: f32,
    brightness: f32,
    // The generated lights together, at a brightness of 1.
    rig_intensity: f32,
}

// A light as a sampler draws it.
struct Candidate {
    light: Light,
    index: u32,
    inverse_probability: f32,
}

const NO_LIGHT = 0x3fffffu;

var<uniform> light_set: LightSet;
