// Temporal anti-aliasing and upscaling: each output pixel averages the jittered samples that fall near it.

import package::lib::color::radiance::Radiance;
import package::lib::frame::{frame, pixel_index};
import package::lib::gpu::precision::{real, real3};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::math::basics::max3;
import package::lib::math::packing::{from_wide_color, to_wide_color};
import package::lib::surface::gbuffer::gbuffer;
import package::lib::surface::motion::{load_motion, sky_motion};

var<storage> radiance: array<Radiance>;
var previous_output: texture_2d<f32>;
var output: texture_storage_2d<rgba16float, write>;

// What a sample at a pixel's centre adds to its history.
const BLEND_WHILE_MOVING = 0.14;
const BLEND_WHILE_STILL = 0.04;
// History is kept within this many standard deviations of the new samples' mean.
const CLAMP_WIDTH = 1.25;
// Where the tone curve bends, over the neighbourhood's mean.
const KNEE = 4.5;

// Colours are averaged after a reversible tone curve, so that one bright sample cannot flicker through.
// The curve is relative to the neighbourhood, which also keeps the values within f16.
fn compress(color: vec3f, level: f32) -> real3 {
    return real3(color / (level + max3(color)));
}

fn expand(color: vec3f, level: f32) -> vec3f {
    return color * (level / max(1.0 - max3(color), 1e-3));
}

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if any(pixel >= frame.output_size) {
        return;
    }
    let to_render = vec2f(frame.size) / vec2f(frame.output_size);
    // In render pixels, such that the samples lie at whole numbers.
    let position = (vec2f(pixel) + 0.5) * to_render - 0.5 - frame.camera.jitter;
    let nearest = vec2i(round(position));

    var sum = vec2f(1e-30, 0.0);
    var front = vec2u(0u);
    var front_depth = 3e38;
    let last = vec2i(frame.size) - 1;
    let first_tap = vec2u(clamp(nearest - 1, vec2i(0), last));
    let last_tap = vec2u(clamp(nearest + 1, vec2i(0), last));
    for (var y = first_tap.y; y <= last_tap.y; y++) {
        for (var x = first_tap.x; x <= last_tap.x; x++) {
            sum += vec2f(max3(radiance[pixel_index(vec2u(x, y))]), 1.0);
            // An edge moves with the surface in front.
            let texel = textureLoad(gbuffer, vec2u(x, y), 0);
            let depth = select(2e38, bitcast<f32>(texel.x), texel.w != 0u);
            if depth < front_depth {
                front = vec2u(x, y);
                front_depth = depth;
            }
        }
    }
    let level = KNEE * sum.x / sum.y;

    // Two reconstructions: a sharp one in output pixels, and a smooth one for where there is no history.
    var sharp = vec4<real>();
    var smoothed = vec4<real>();
    var mean = real3();
    var squares = real3();
    var lowest = real3(1.0);
    var highest = real3(0.0);
    for (var i = 0; i < 9; i++) {
        let color = compress(radiance[pixel_index(vec2u(clamp(nearest + vec2i(i % 3, i / 3) - 1, vec2i(0), last)))], level);
        let offset = vec2f(nearest + vec2i(i % 3, i / 3) - 1) - position;
        let in_output = offset / to_render;
        sharp += vec4(color, 1.0) * real(exp2(-4.5 * dot(in_output, in_output)));
        smoothed += vec4(color, 1.0) * real(exp2(-3.3 * dot(offset, offset)));
        mean += color;
        squares += color * color;
        lowest = min(lowest, color);
        highest = max(highest, color);
    }
    mean *= 1.0 / 9.0;
    var result = vec3f(smoothed.rgb / smoothed.a);

    var moved = load_motion(front);
    @if(backgroundMap) { moved = select(moved, sky_motion(front), front_depth >= 2e38); }
    let previous = vec2f(pixel) + moved / to_render;
    if frame.output_frames > 0u && all(previous > vec2f(-0.5)) && all(previous < vec2f(frame.output_size) - 0.5) {
        let history = fetch_history(previous);
        let young = 1.0 / f32(frame.output_frames + 1u);
        let blend = max(select(BLEND_WHILE_MOVING, BLEND_WHILE_STILL, frame.settled != 0u), young);
        let weight = f32(sharp.a) * blend / (1.0 - blend);
        let fresh = vec3f(sharp.rgb) / max(f32(sharp.a), 1e-4);
        let share = weight / (1.0 + weight);

        // While nothing moves, history cannot be wrong, and clamping would only make fine detail shimmer.
        if frame.settled != 0u {
            textureStore(output, pixel, to_wide_color(mix(history, expand(fresh, level), share)));
            return;
        }
        let width = CLAMP_WIDTH * sqrt(max(squares * (1.0 / 9.0) - mean * mean, real3(0.0))) + 0.004;
        let clamped = clamp(compress(history, level), max(mean - width, lowest), min(mean + width, highest));
        result = mix(vec3f(clamped), fresh, share);
    }
    textureStore(output, pixel, to_wide_color(expand(result, level)));
}

// Catmull-Rom, less its four corner texels: bilinear fetches would blur the image a little more each frame.
fn fetch_history(position: vec2f) -> vec3f {
    let t = fract(position);
    let weights = array(t * (-0.5 + t * (1.0 - 0.5 * t)), 1.0 + t * t * (-2.5 + 1.5 * t), t * (0.5 + t * (2.0 - 1.5 * t)), t * t * (-0.5 + 0.5 * t));
    var sum = vec4f(0.0);
    for (var y = 0; y < 4; y++) {
        for (var x = 0; x < 4; x++) {
            if (x == 0 || x == 3) && (y == 0 || y == 3) {
                continue;
            }
            let tap = clamp(vec2i(floor(position)) + vec2i(x, y) - 1, vec2i(0), vec2i(frame.output_size) - 1);
            sum += vec4f(from_wide_color(textureLoad(previous_output, tap, 0)), 1.0) * (weights[x].x * weights[y].y);
        }
    }
    return max(sum.rgb / sum.a, vec3f(0.0));
}
