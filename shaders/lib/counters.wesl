// Work done in a measured frame.
struct Counters {
    rays: atomic<u32>,
}

var<storage, read_write> counters: Counters;
