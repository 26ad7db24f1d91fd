// What the 5×5 pixels around a pixel say about it, from a copy of its tile in workgroup memory.

import package::denoise::signal::{PackedSignals, signal_color, unpack_signals};
import package::lib::color::lighting::{Lighting, PackedLighting, unpack_lighting};
import package::lib::frame::{frame, pixel_index};
import package::lib::gpu::grid::{TILE_SIZE, WORKGROUP_SIZE};
import package::lib::gpu::thread::Thread;
import package::lib::math::basics::mean3;

var<storage> lighting: array<PackedLighting>;
var<storage> reprojected: array<PackedSignals>;

// Every vec2f here holds a diffuse and a specular luminance.
fn luminances(light: Lighting) -> vec2f {
    return vec2f(mean3(light.diffuse), mean3(light.specular));
}

const APRON = 2u;
const SPAN = TILE_SIZE + 2u * APRON;

// The tile and its apron: new luminances, then old ones, which are negative where there is no history.
var<workgroup> tile: array<vec4f, SPAN * SPAN>;

fn load_tile(thread: Thread) {
    for (var i = thread.lane; i < SPAN * SPAN; i += WORKGROUP_SIZE) {
        let position = vec2i(thread.tile.xy * TILE_SIZE + vec2u(i % SPAN, i / SPAN)) - i32(APRON);
        let index = pixel_index(vec2u(clamp(position, vec2i(0), vec2i(frame.size) - 1)));
        let old = unpack_signals(reprojected[index]);
        let before = luminances(Lighting(signal_color(old.diffuse), signal_color(old.specular)));
        tile[i] = vec4f(luminances(unpack_lighting(lighting[index])), select(vec2f(-1.0), before, old.history > 0.0));
    }
    workgroupBarrier();
}

struct Window {
    // The harmonic mean of the lit pixels, which at an edge is that of the dark side.
    typical: vec2f,
    // By what share the lighting has changed since the history, beyond what noise explains.
    change: vec2f,
    // Of the pixels that have ever had light, the share that has some in this frame.
    arrival_rate: vec2f,
}

// Statistics of the 5×5 pixels around. New minus old is free of any detail that the two share.
fn survey_window(pixel: vec2u) -> Window {
    var steps = vec2f(0.0);
    var squared_steps = vec2f(0.0);
    var old = vec2f(0.0);
    var inverses = vec2f(0.0);
    var lit = vec2f(0.0);
    var ever_lit = vec2f(0.0);
    let corner = (pixel.y % TILE_SIZE) * SPAN + pixel.x % TILE_SIZE;
    for (var y = 0u; y < 5u; y++) {
        for (var x = 0u; x < 5u; x++) {
            let tap = tile[corner + y * SPAN + x];
            let step = select(vec2f(0.0), tap.xy - tap.zw, tap.z >= 0.0);
            steps += step;
            squared_steps += step * step;
            old += max(tap.zw, vec2f(0.0));
            let shines = tap.xy > vec2f(1e-30);
            inverses += select(vec2f(0.0), 1.0 / tap.xy, shines);
            lit += vec2f(shines);
            ever_lit += vec2f(shines | (tap.zw > vec2f(1e-30)));
        }
    }
    let standard_error = sqrt(max(squared_steps - steps * steps * (1.0 / 25.0), vec2f(0.0)));
    let excess = max(abs(steps) - 0.5 * standard_error, vec2f(0.0));
    let change = saturate(excess / max(max(old, old + steps), vec2f(1e-30)));
    return Window(lit / max(inverses, vec2f(1e-30)), change, lit / max(ever_lit, vec2f(1.0)));
}

// The most noise that one sample is believed to have, over its mean. That much comes of 1 ray in 50 arriving.
const SPARSEST = 7.0;
// The least of four standard deviations is too small, by about this factor.
const CALM_TO_NOISE = 2.0;

// A light with an extent may be mostly hidden, and its few rays that arrive are then far noisier than their
// number says. So the noise is also measured, in the calmest of the four 3×3 blocks that have the pixel at a
// corner. That block lies on the pixel's side of any edge, as in a Kuwahara filter.
fn measured_noise(pixel: vec2u, blend: vec2f, level: vec2f, arrival_rate: vec2f) -> vec2f {
    // The chance that a pixel like its neighbours has had no ray arrive. If that is small, a dark one is in shadow.
    let bad_luck = exp(-0.3 * arrival_rate / blend);
    var least = vec2f(3e38);
    let corner = (pixel.y % TILE_SIZE) * SPAN + pixel.x % TILE_SIZE;
    for (var block = 0u; block < 4u; block++) {
        var sum = vec2f(0.0);
        var squares = vec2f(0.0);
        for (var i = 0u; i < 9u; i++) {
            let tap = tile[corner + ((block & 2u) + i / 3u) * SPAN + 2u * (block & 1u) + i % 3u];
            let value = select(tap.xy, mix(tap.zw, tap.xy, blend), tap.z >= 0.0) * (1.0 / 9.0);
            sum += value;
            squares += 9.0 * value * value;
        }
        // Detail looks like noise too, so what is believed shrinks as frames are averaged.
        least = min(least, min(CALM_TO_NOISE * sqrt(max(squares - sum * sum, vec2f(0.0))), SPARSEST * max(min(level, sum), bad_luck * sum) * sqrt(blend)));
    }
    return least;
}
