// What the denoiser's passes hand to each other: 16 bytes a pixel.
//   x, y, z  diffuse and specular colour, 6 × f16
//   w        for each of the two, an exponent (7 bits) and a noise level (5); then the history's length (8)
// Colours and noise are relative to the exponent, so filters can work in f16 at any brightness.

import package::lib::gpu::precision::{real, real3};
import package::lib::math::basics::max3;
import package::lib::math::packing::{exponent_bits, inverse_power_of_two, power_of_two, round_to_half};

struct Signal {
    color: real3,
    // The standard deviation of its luminance.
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
const NOISE_STEPS_PER_STOP = 3.0;

fn make_signal(color: vec3f, noise: f32) -> Signal {
    let exponent = clamp(exponent_bits(max(max3(color), noise)), LOWEST_EXPONENT, LOWEST_EXPONENT + 127u);
    let scaled = round_to_half(min(vec4f(color, noise) * inverse_power_of_two(exponent), vec4f(2.0)));
    return Signal(real3(scaled.rgb), real(scaled.a), exponent);
}

fn signal_color(signal: Signal) -> vec3f {
    return vec3f(signal.color) * power_of_two(signal.exponent);
}

fn pack_scale(signal: Signal) -> u32 {
    let steps = (1.0 - log2(max(f32(signal.noise), 1e-6))) * NOISE_STEPS_PER_STOP;
    return (signal.exponent - LOWEST_EXPONENT) | (u32(clamp(steps + 0.5, 0.0, 31.0)) << 7u);
}

fn unpack_signal(color: vec3f, scale: u32) -> Signal {
    let noise = exp2(1.0 - f32((scale >> 7u) & 31u) * (1.0 / NOISE_STEPS_PER_STOP));
    return Signal(real3(color), real(noise), (scale & 127u) + LOWEST_EXPONENT);
}

fn pack_signals(signals: Signals) -> PackedSignals {
    let diffuse = vec3f(signals.diffuse.color);
    let specular = vec3f(signals.specular.color);
    let scales = pack_scale(signals.diffuse) | (pack_scale(signals.specular) << 12u);
    let history = u32(min(signals.history + 0.5, 255.0));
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
