// three's clipping planes. Each cuts away what lies behind it.

const MAX_CLIP_PLANES = 12u;

struct Clipping {
    // How many planes cut by themselves, and how many there are in all. The rest cut only what all of them cut.
    counts: vec2u,
    planes: array<vec4f, MAX_CLIP_PLANES>,
}

// One bit for a plane, set if it cuts the point away.
fn cut_bit(plane: vec4f, index: u32, position: vec3f) -> u32 {
    return u32(dot(plane.xyz, position) + plane.w < 0.0) << index;
}

fn is_clipped(cut_bits: u32, counts: vec2u) -> bool {
    let alone = (1u << counts.x) - 1u;
    let together = ((1u << counts.y) - 1u) & ~alone;
    return (cut_bits & alone) != 0u || (together != 0u && (cut_bits & together) == together);
}
