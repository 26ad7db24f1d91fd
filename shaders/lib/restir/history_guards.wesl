// Two limits on history that go with the witness ray. Each trades a little bias for much less error in motion.

import package::lib::color::lighting::add_lighting;
import package::lib::frame::frame;
import package::lib::lights::evaluate::{evaluate_sharp_light, importance_of};
import package::lib::lights::layout::light_of;
import package::lib::lights::shapes::is_all_or_nothing;
import package::lib::lights::storage::load_light;
import package::lib::restir::reservoir::Reservoir;
import package::lib::restir::reuse::{Merged, Neighbor};
import package::lib::surface::gbuffer::Surface;

// Above 1, to allow for the estimate's own noise.
const OUTSHINES = 1.3;

// A visible light that alone outshines the whole estimate has just come out of shadow. The history would
// hold it back for as many frames as the cap, so the reservoir starts again from what is certain.
fn admit_new_light(surface: Surface, own: Reservoir, merged: Merged) -> Merged {
    let light = evaluate_sharp_light(surface, light_of(own.sample));
    let total = importance_of(surface, merged.reservoir.sample) * merged.reservoir.weight;
    if frame.still == 0u && own.visible && is_all_or_nothing(load_light(own.sample)) && light.importance > OUTSHINES * total {
        let reservoir = Reservoir(own.sample, 1.0 + total / light.importance, 2.0, true);
        return Merged(reservoir, add_lighting(merged.lighting, light.lighting, 1.0));
    }
    return merged;
}

// The most confidence that history may keep. MIS would stay unbiased with more, but where the surface has
// turned, or the light counts for much more or less than it did, the result would be a firefly.
fn trust_in(history: Neighbor, surface: Surface, bend: f32) -> f32 {
    let then = history.theirs_there;
    let now = importance_of(surface, history.reservoir.sample);
    let stops = select(0.0, log2(now / then), min(now, then) > 0.0);
    return 1.0 / max(10.0 * bend + 0.8 * stops * stops, 1e-3);
}
