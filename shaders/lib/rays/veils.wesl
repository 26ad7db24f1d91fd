// How much of a ray gets through the blended surfaces that it meets: the mean of what cutouts.wesl decides by chance.

// The last four layers, since a tree may hold a triangle several times. A layer counts with its greatest opacity.
var<private> recent_layers: vec4u;
var<private> recent_opacities: vec4f;
var<private> earlier_opacity: f32;

fn add_veil(opacity: f32, layer: u32) {
    let same = recent_layers == vec4u(layer);
    if any(same & (recent_opacities > vec4f(0.0))) {
        recent_opacities = select(recent_opacities, max(recent_opacities, vec4f(opacity)), same & (recent_opacities > vec4f(0.0)));
    } else if opacity > 0.0 {
        earlier_opacity = mix(earlier_opacity, 1.0, recent_opacities.w);
        recent_layers = vec4u(layer, recent_layers.xyz);
        recent_opacities = vec4f(opacity, recent_opacities.xyz);
    }
}

fn veiled_share() -> f32 {
    let clear = 1.0 - recent_opacities;
    return 1.0 - (1.0 - earlier_opacity) * clear.x * clear.y * clear.z * clear.w;
}
