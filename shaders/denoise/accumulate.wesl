// Denoiser, step 2: blends the new lighting into its history, and estimates the noise that is left.

import package::denoise::signal::{PackedSignals, Signals, make_signal, pack_signals, signal_color, unpack_signals};
import package::denoise::window::{lighting, load_tile, luminances, measured_noise, reprojected, survey_window};
import package::lib::color::lighting::{Lighting, unpack_lighting};
import package::lib::frame::{frame, on_screen, pixel_index};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::lights::evaluate::evaluate_sharp_light;
import package::lib::math::basics::{mean3, ratio};
import package::lib::restir::reservoir::{PackedReservoir, unpack_reservoir};
import package::lib::restir::shadow_notes::{shadow_notes, with_share};
import package::lib::surface::gbuffer::load_surface;

var<storage> reservoirs: array<PackedReservoir>;
var<storage, read_write> accumulated: array<PackedSignals>;

// In frames.
const HISTORY_WHILE_MOVING = 10.0;
const HISTORY_WHILE_STILL = 254.0;
// How many standard deviations history may lie from the new estimate. Less below, so that light arrives at once.
const ALLOWED_BELOW = 1.6;
const ALLOWED_ABOVE = 1.9;
// The least share of the new estimate in a mirror's highlight.
const MIRROR_BLEND = 0.3;
// In independent samples.
const WORTH_OF_A_FRAME = 0.3;
// Lights are chosen mostly for the diffuse lobe, which leaves the other noisier.
const SPECULAR_NOISE = 2.0;

// Every vec2f below holds a diffuse and a specular luminance.
@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    load_tile(thread);
    if !on_screen(pixel) {
        return;
    }
    let index = pixel_index(pixel);
    let surface = load_surface(pixel);
    let light = unpack_lighting(lighting[index]);
    let history = unpack_signals(reprojected[index]);
    var old = Lighting(signal_color(history.diffuse), signal_color(history.specular));
    let window = survey_window(pixel);

    // How far this frame's estimate may be off: a share of itself, or of its neighbours' if it came out
    // dark by chance. It did not if the light that it found blocked is what makes those bright.
    let notes = shadow_notes[index];
    let blocked = mean3(evaluate_sharp_light(surface, notes.blocked).lighting.diffuse);
    let noise_floor = window.typical * chance_of_bad_luck(ratio(blocked, window.typical.x));
    let samples = max(unpack_reservoir(reservoirs[index]).confidence, 0.1) * f32(frame.samples);

    var blend = vec2f(1.0 / (min(history.history, HISTORY_WHILE_STILL) + 1.0));
    if frame.settled == 0u {
        // History that this frame's estimate rules out is pulled in, and then counts for little.
        let fresh = luminances(light);
        let before = luminances(old);
        let spread = max(fresh, noise_floor) * inverseSqrt(samples);
        let allowed = clamp(before, fresh - ALLOWED_BELOW * spread, fresh + ALLOWED_ABOVE * spread);
        let agreement = select(min(allowed, before) / max(allowed, before), vec2f(1.0), allowed == before);
        old = Lighting(old.diffuse * ratio(allowed.x, before.x), old.specular * ratio(allowed.y, before.y));
        let length = min(history.history, HISTORY_WHILE_MOVING) * agreement * agreement * agreement;
        blend = max(1.0 / (length + 1.0), window.change);
        // A highlight slides over the surface, the faster the sharper it is.
        blend.y = max(blend.y, MIRROR_BLEND * (1.0 - surface.roughness) * (1.0 - surface.roughness));
    }
    let result = Lighting(mix(old.diffuse, light.diffuse, blend.x), mix(old.specular, light.specular, blend.y));

    // A reused sample is already an average over frames, so averaging it again takes away little noise.
    let level = luminances(result);
    var noise = max(level, noise_floor) * inverseSqrt(samples + WORTH_OF_A_FRAME * f32(frame.samples) * (1.0 / blend - 1.0));
    if frame.settled != 0u {
        noise = max(level, window.typical * blend) * sqrt(blend / f32(frame.samples));
    }
    @if(softLights) { noise = max(noise, measured_noise(pixel, blend, level, window.arrival_rate)); }
    accumulated[index] = pack_signals(Signals(make_signal(result.diffuse, noise.x), make_signal(result.specular, noise.y * SPECULAR_NOISE), 1.0 / blend.x));

    // After only a sample or two, which light is the strongest is mostly chance.
    let strongest = mean3(evaluate_sharp_light(surface, notes.strongest).lighting.diffuse);
    shadow_notes[index].strongest = with_share(notes.strongest, ratio(strongest, level.x) * min(0.3 * samples, 1.0));
}

// `explained` is what the blocked light would give, over what the neighbours have. Far below 1 it is one
// light of many; far above, the neighbours do not have it either.
fn chance_of_bad_luck(explained: f32) -> f32 {
    let minor = saturate(1.0 - 2.0 * explained);
    return max(max(minor * minor, saturate(explained / 2.5 - 1.0)), 0.002);
}
