// The 64 lights that presample.wesl has drawn for each tile.

import package::lib::gpu::grid::WORKGROUP_SIZE;
import package::lib::lights::layout::{Candidate, NO_LIGHT, light_set};
import package::lib::lights::storage::read_light;

// A tile's texels hold its draws: the light (22 bits) with its guide factor (10), and 1 / its probability.
var tile_draws: texture_2d<u32>;

const FACTOR_STEPS = 512.0;

fn tile_texel(pixel: vec2u, slot: u32) -> vec2u {
    return (pixel & vec2u(~7u)) + vec2u(slot & 7u, slot >> 3u);
}

fn pack_draw(light: u32, guide_factor: f32, inverse_probability: f32) -> vec4u {
    return vec4u(light | (u32(ceil(guide_factor * FACTOR_STEPS)) << 22u), bitcast<u32>(inverse_probability), 0u, 0u);
}

fn load_draw(pixel: vec2u, slot: u32) -> Candidate {
    let words = textureLoad(tile_draws, tile_texel(pixel, slot), 0);
    let index = words.x & NO_LIGHT;
    var light = read_light(light_set.now, index);
    // The guide goes into the score too, or resampling would undo it.
    light.intensity *= f32(words.x >> 22u) * (1.0 / FACTOR_STEPS);
    return Candidate(light, index, bitcast<f32>(words.y));
}

var<workgroup> staged_draws: array<Candidate, WORKGROUP_SIZE>;
var<private> pixel_of_thread: vec2u;

// A workgroup that is one tile loads each of its lights once, so that candidates cost no memory traffic.
// Every thread of the workgroup must call it. With `unstagedTile`, each thread loads what it needs by itself.
fn open_tile(pixel: vec2u, lane: u32) {
    @if(unstagedTile) {
        pixel_of_thread = pixel;
    }
    @else {
        staged_draws[lane] = load_draw(pixel, lane);
        workgroupBarrier();
    }
}

fn tile_light(slot: u32) -> Candidate {
    @if(unstagedTile) { return load_draw(pixel_of_thread, slot); }
    @else { return staged_draws[slot]; }
}
