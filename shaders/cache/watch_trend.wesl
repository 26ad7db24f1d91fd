// Notices when much of the light goes on or off at once. Bounced light feeds on itself, and would else linger.

import package::cache::trend::Trend;
import package::cache::visit::direct_light;
import package::lib::color::radiance::color_of;
import package::lib::frame::frame;
import package::lib::gpu::grid::WORKGROUP_SIZE;
import package::lib::gpu::reduction::workgroup_sum;
import package::lib::math::basics::{mean3, ratio};

var<storage, read_write> new_trend: Trend;
var<uniform> owners: vec4u;

const MOST_SAMPLES = 8192u;
// One firefly must not hide a change, so a sample counts as at most this many times the level.
const BRIGHTEST = 16.0;

@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) lane: u32) {
    let before = new_trend;
    let stride = owners.x / MOST_SAMPLES + 1u;
    let ceiling = select(1e15, BRIGHTEST * before.level, before.level > 0.0);
    var sums = vec4f(0.0);
    for (var owner = lane * stride; owner < owners.x; owner += WORKGROUP_SIZE * stride) {
        let light = mean3(color_of(direct_light[owner]));
        let limited = min(light, ceiling);
        sums += vec4f(limited, limited * limited, 1.0, light);
    }
    sums = workgroup_sum(sums, lane);
    if lane != 0u {
        return;
    }
    let level = sums.x / sums.z;
    let error = sqrt(sums.y) / sums.z;
    let is_sudden = frame.scene_still_frames == 0u && abs(level - before.level) > 3.0 * max(error, before.error) + 0.1 * before.level;
    let kept = ratio(min(level, before.level), max(level, before.level));
    if is_sudden {
        new_trend = Trend(level, error, kept * kept, select(1.0, kept, level < before.level));
    } else {
        new_trend = Trend(mix(before.level, level, 0.5), mix(before.error, error, 0.5), 1.0, 1.0);
    }
}
