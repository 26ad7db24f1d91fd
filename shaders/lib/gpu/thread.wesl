import package::lib::gpu::compaction::subgroup_lane;
import package::lib::gpu::grid::{TILE_SIZE, tile_pixel};

@if(subgroups) enable subgroups;

// The built-in inputs of a kernel that runs once for each pixel.
struct Thread {
    @builtin(workgroup_id) tile: vec3u,
    @builtin(local_invocation_index) lane: u32,
    @if(subgroups) @builtin(subgroup_invocation_id) subgroup_lane: u32,
}

// The thread's pixel, which may lie off the screen.
fn start_thread(thread: Thread) -> vec2u {
    @if(subgroups) { subgroup_lane = thread.subgroup_lane; }
    @if(rowOrder) { return thread.tile.xy * TILE_SIZE + vec2u(thread.lane % TILE_SIZE, thread.lane / TILE_SIZE); }
    @else { return tile_pixel(thread.tile, thread.lane); }
}
