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

// For each pixel, the tests that its rays took.
var<storage, read_write> traversal_costs: array<atomic<u32>>;

fn report_traversal(pixel_index: u32) {
    atomicAdd(&traversal_costs[pixel_index], box_tests + triangle_tests);
    if atomicAdd(&counters.box_tests[0], box_tests) > ~box_tests {
        atomicAdd(&counters.box_tests[1], 1u);
    }
    if atomicAdd(&counters.triangle_tests[0], triangle_tests) > ~triangle_tests {
        atomicAdd(&counters.triangle_tests[1], 1u);
    }
}
