// Denoiser, step 3: one level of an edge-avoiding à-trous wavelet filter (Schied et al. 2017). Each level
// doubles the spacing of its 3×3 taps. A difference in brightness is an edge only if it exceeds the noise.
//
// Brightness and colour are filtered with different weights. Resampling leaves little noise in the one
// and much in the other, and the eye is the other way round.

import package::denoise::signal::{PackedSignals, Signal, Signals, make_signal, pack_signals, signal_color, unpack_signals};
import package::lib::color::lighting::{Lighting, PackedLighting, pack_lighting};
import package::lib::frame::{frame, on_screen, pixel_index};
import package::lib::gpu::precision::{real, real2, real3};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::math::basics::mean3;
import package::lib::math::packing::power_of_two;
import package::lib::restir::shadow_notes::{shadow_edge, shadow_notes};
import package::lib::surface::edges::{bend_between, load_geometry, pixel_footprint, plane_falloff};
import package::lib::surface::gbuffer::{gbuffer, load_surface};

var<storage> source: array<PackedSignals>;
@if(lastLevel) var<storage, read_write> denoised: array<PackedLighting>;
@else var<storage, read_write> destination: array<PackedSignals>;
// The spacing of the taps.
var<uniform> step: vec4u;
// In pixel widths.
const PLANE_TOLERANCE = 0.5;
// Stops of weight lost for each unit of a difference between two pixels.
const BEND_STOPS = 36.0;
const HIGHLIGHT_BEND_STOPS = 10.0;
const SHADOW_EDGE_STOPS = 14.0;
const ROUGHNESS_STOPS = 4.0;
const DEVIATION_STOPS = 0.4;
const COLOR_DEVIATION_STOPS = 0.3;
// Colour heeds geometry and shadows this much as brightness does.
const COLOR_FALLOFF = 0.1;

// Diffuse and specular side by side, so that every operation on them is one packed f16 instruction.
// All is relative to the centre pixel's exponents.
struct Pair {
    red: real2,
    green: real2,
    blue: real2,
    noise: real2,
}

struct Sums {
    luminance: real2,
    variance: real2,
    weight: real2,
    red: real2,
    green: real2,
    blue: real2,
}

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    if !on_screen(pixel) {
        return;
    }
    let surface = load_surface(pixel);
    let signals = unpack_signals(source[pixel_index(pixel)]);
    let center = relative_to(signals, signals);
    let strongest = shadow_notes[pixel_index(pixel)].strongest;
    let inverse_tolerance = 1.0 / (PLANE_TOLERANCE * pixel_footprint(surface) * sqrt(f32(step.x)));
    // The noisier the pixel, the less choosy it is about normals. A highlight is choosier than diffuse light.
    let relative_noise = vec2f(center.noise / (luminance_of(center) + 0.01));
    let sharpness = (BEND_STOPS + vec2f(0.0, HIGHLIGHT_BEND_STOPS / (surface.roughness * surface.roughness))) / (1.0 + 4.0 * relative_noise);

    var sums = add_tap(Sums(), center, center, real2(0.0), 1.0);
    for (var i = 0u; i < select(0u, 8u, surface.exists); i++) {
        // The eight cells of the 3×3 block around its centre. Below 9, this multiplication and shift divide by 3.
        let cell = i + (i >> 2u);
        let row = (cell * 11u) >> 5u;
        let offset = vec2i(vec2u(cell - 3u * row, row)) - 1;
        let other = vec2u(vec2i(pixel) + offset * i32(step.x));
        let geometry = load_geometry(gbuffer, frame.camera, other);
        let index = select(0u, pixel_index(other), geometry.exists);

        var falloff = plane_falloff(surface, geometry, inverse_tolerance) - sharpness * bend_between(surface, geometry);
        falloff -= SHADOW_EDGE_STOPS * shadow_edge(strongest, shadow_notes[index].strongest);
        falloff.y -= ROUGHNESS_STOPS * abs(surface.roughness - geometry.roughness);
        let kernel = real(select(0.25, 0.5, (cell & 1u) == 1u) * f32(geometry.exists));
        sums = add_tap(sums, center, relative_to(unpack_signals(source[index]), signals), real2(max(falloff, vec2f(-400.0))), kernel);
    }

    let result = Signals(finish(sums, 0u, signals.diffuse.exponent), finish(sums, 1u, signals.specular.exponent), signals.history);
    @if(lastLevel) { denoised[pixel_index(pixel)] = pack_lighting(Lighting(signal_color(result.diffuse), signal_color(result.specular))); }
    @else { destination[pixel_index(pixel)] = pack_signals(result); }
}

// A tap 64 times the centre and its noise gets no weight anyway, so the clamp only keeps squares within f16.
fn relative_to(tap: Signals, center: Signals) -> Pair {
    let stops = vec2i(vec2u(tap.diffuse.exponent, tap.specular.exponent)) - vec2i(vec2u(center.diffuse.exponent, center.specular.exponent));
    let scale = real2(bitcast<vec2f>((clamp(stops, vec2i(-14), vec2i(6)) + 127) << vec2u(23u)));
    let diffuse = tap.diffuse;
    let specular = tap.specular;
    return Pair(
        real2(diffuse.color.r, specular.color.r) * scale,
        real2(diffuse.color.g, specular.color.g) * scale,
        real2(diffuse.color.b, specular.color.b) * scale,
        real2(diffuse.noise, specular.noise) * scale,
    );
}

// Close to exp2 for what is not positive. Unlike exp2 it has a packed form, and it reaches 0.
fn decay(logarithm: real2) -> real2 {
    let base = max(1.0 + logarithm * (0.65 / 8.0), real2(0.0));
    let squared = base * base;
    return (squared * squared) * (squared * squared);
}

fn luminance_of(pair: Pair) -> real2 {
    return (pair.red + pair.green + pair.blue) * (1.0 / 3.0);
}

// `falloff` is the logarithm of the weight that geometry and shadows allow.
fn add_tap(sums: Sums, center: Pair, tap: Pair, falloff: real2, kernel: real) -> Sums {
    let luminance = luminance_of(tap);
    let deviations = abs(luminance - luminance_of(center)) * (1.0 / (center.noise + 0.004));
    let weight = kernel * decay(falloff - DEVIATION_STOPS * deviations);
    let color_weight = kernel * decay(COLOR_FALLOFF * falloff - COLOR_DEVIATION_STOPS * deviations);
    let weighted_noise = tap.noise * weight;
    return Sums(
        luminance * weight + sums.luminance,
        weighted_noise * weighted_noise + sums.variance,
        weight + sums.weight,
        tap.red * color_weight + sums.red,
        tap.green * color_weight + sums.green,
        tap.blue * color_weight + sums.blue,
    );
}

fn finish(sums: Sums, lobe: u32, exponent: u32) -> Signal {
    let unit = power_of_two(exponent) / f32(sums.weight[lobe]);
    let color = vec3f(real3(sums.red[lobe], sums.green[lobe], sums.blue[lobe]));
    return make_signal(color * (f32(sums.luminance[lobe]) / max(mean3(color), 1e-9) * unit), sqrt(f32(sums.variance[lobe])) * unit);
}
