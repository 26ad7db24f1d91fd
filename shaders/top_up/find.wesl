import package::lib::frame::{frame, pixel_index};
import package::lib::gpu::compaction::{NO_SLOT, reserve_slot};
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::rays::queue::ray_from;
import package::lib::restir::reservoir::{PackedReservoir, SETTLED_CONFIDENCE, unpack_reservoir};
import package::lib::surface::gbuffer::{gbuffer, load_texel};
import package::top_up::plan_layout::needy_pixels;

var<storage> reservoirs: array<PackedReservoir>;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let unsettled = unpack_reservoir(reservoirs[pixel_index(pixel)]).confidence < min(SETTLED_CONFIDENCE, frame.history_cap);
    let slot = reserve_slot(unsettled && load_texel(gbuffer, pixel).w != 0u, thread.lane);
    if slot != NO_SLOT {
        needy_pixels[slot] = ray_from(pixel);
    }
}
