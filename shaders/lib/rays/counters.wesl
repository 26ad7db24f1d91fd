import package::lib::frame::frame;
import package::lib::gpu::grid::TILE_SIZE;

// Work done in a measured frame. All but `rays` and `lanes` are counted only by the instrumented build.
struct Counters {
    rays: atomic<u32>,
    // Threads launched to trace them.
    lanes: atomic<u32>,
    // The low and the high word of each.
    box_tests: array<atomic<u32>, 2>,
    triangle_tests: array<atomic<u32>, 2>,
}

var<storage, read_write> counters: Counters;

// This thread's.
var<private> box_tests: u32;
var<private> triangle_tests: u32;

// The tests that a pixel's rays took.
alias TraversalCost = u32;

var<storage, read_write> traversal_costs: array<atomic<u32>>;

// Where the ray in a slot of the queue leaves its two counts.
fn cost_texel(slot: u32) -> vec2u {
    let width = (frame.size.x + TILE_SIZE - 1u) / TILE_SIZE * TILE_SIZE;
    return vec2u(slot % width, slot / width);
}

// `tests` holds the box tests and the triangle tests.
fn report_traversal(pixel_index: u32, tests: vec2u) {
    atomicAdd(&traversal_costs[pixel_index], tests.x + tests.y);
    count_tests(tests);
}

fn count_tests(tests: vec2u) {
    if atomicAdd(&counters.box_tests[0], tests.x) > ~tests.x {
        atomicAdd(&counters.box_tests[1], 1u);
    }
    if atomicAdd(&counters.triangle_tests[0], tests.y) > ~tests.y {
        atomicAdd(&counters.triangle_tests[1], 1u);
    }
}
