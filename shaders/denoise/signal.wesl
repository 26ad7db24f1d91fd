// What the denoiser's passes hand to each other: 16 bytes a pixel.
//   x, y, z  diffuse and specular colour, 6 × f16
//   w        for each of the two, an exponent (7 bits) and a noise level (5); then the history's length (8)
// Colours and noise are relative to the exponent, so filters can work in f16 at any brightness.

import package::lib::gpu::precision::{real, real3};
import package::lib::math::basics::max3;
import package::lib::math::packing::{exponent_bits, inverse_power_of_two, power_of_two, round_to_half};

struct Signal {
    color: real3,
    // The standard deviation of its channels, as their root mean square.
    noise: real,
    // As in an f32.
    exponent: u32,
}

struct Signals {
    diffuse: Signal,
    specular: Signal,
    // In frames.
    history: f32,
}

alias PackedSignals = vec4u;

const LOWEST_EXPONENT = 64u;
// A noise level is the upper bits of an f32, less this: four steps a stop, from 1/128 to nearly 2.
const LEAST_NOISE_CODE = 120u << 2u;

fn make_signal(color: vec3f, noise: f32) -> Signal {
    let exponent = clamp(exponent_bits(max(max3(color), noise)), LOWEST_EXPONENT, LOWEST_EXPONENT + 127u);
    let scaled = round_to_half(min(vec4f(color, noise) * inverse_power_of_two(exponent), vec4f(2.0)));
    return Signal(real3(scaled.rgb), real(scaled.a), exponent);
}

fn signal_color(signal: Signal) -> vec3f {
    return vec3f(signal.color) * power_of_two(signal.exponent);
}

// The diffuse and the specular one.
fn noise_of(signals: Signals) -> vec2f {
    return vec2f(f32(signals.diffuse.noise) * power_of_two(signals.diffuse.exponent), f32(signals.specular.noise) * power_of_two(signals.specular.exponent));
}

fn pack_scale(signal: Signal, rounding: f32) -> u32 {
    let code = (bitcast<u32>(f32(signal.noise)) + u32(rounding * f32(1u << 21u))) >> 21u;
    return (signal.exponent - LOWEST_EXPONENT) | ((clamp(code, LEAST_NOISE_CODE, LEAST_NOISE_CODE + 31u) - LEAST_NOISE_CODE) << 7u);
}

fn unpack_signal(color: vec3f, scale: u32) -> Signal {
    let noise = bitcast<f32>((((scale >> 7u) & 31u) + LEAST_NOISE_CODE) << 21u);
    return Signal(real3(color), real(noise), (scale & 127u) + LOWEST_EXPONENT);
}

// `rounding` is 0.5 for the nearest level of noise. Where small changes must add up over frames, it is random.
fn pack_signals(signals: Signals, rounding: f32) -> PackedSignals {
    let diffuse = vec3f(signals.diffuse.color);
    let specular = vec3f(signals.specular.color);
    let scales = pack_scale(signals.diffuse, rounding) | (pack_scale(signals.specular, rounding) << 12u);
    let history = u32(min(signals.history + rounding, 255.0));
    return vec4u(pack2x16float(diffuse.rg), pack2x16float(specular.rg), pack2x16float(vec2f(diffuse.b, specular.b)), scales | (history << 24u));
}

fn unpack_signals(words: PackedSignals) -> Signals {
    let blues = unpack2x16float(words.z);
    return Signals(
        unpack_signal(vec3f(unpack2x16float(words.x), blues.x), words.w),
        unpack_signal(vec3f(unpack2x16float(words.y), blues.y), words.w >> 12u),
        f32(words.w >> 24u),
    );
}
