// Presampling: a workgroup draws 64 lights that suit its tile, for its pixels to take their candidates from.
// The light tree is then walked once a pixel, and not once a candidate.

import package::lib::frame::{PRESAMPLE_STREAM, seed_pixel};
import package::lib::gpu::grid::WORKGROUP_SIZE;
import package::lib::gpu::thread::{Thread, start_thread};
import package::lib::lights::layout::light_set;
import package::lib::lights::tree::{Descent, Receivers, descend, level_size, level_start, load_node, node_importance};
import package::lib::math::basics::ratio;
import package::lib::math::random::{random, random_index};
import package::lib::sampling::guide::{CLUSTERS_PER_THREAD, MAX_CLUSTERS, guide_factor, recall_guide};
import package::lib::sampling::tile::{pack_draw, tile_texel};
import package::lib::surface::edges::pixel_footprint;
import package::lib::surface::gbuffer::{Surface, load_surface};

var drawn_lights: texture_storage_2d<rg32uint, write>;
// Which of the frame's samples this is.
var<uniform> sample_index: vec4u;

var<workgroup> quadrant_lottery: array<atomic<u32>, 4>;
var<workgroup> elected_positions: array<vec4f, 4>;
var<workgroup> elected_normals: array<vec3f, 4>;
var<workgroup> thread_guides: array<u32, WORKGROUP_SIZE>;
var<workgroup> thread_sums: array<vec2f, WORKGROUP_SIZE>;
var<workgroup> row_sums: array<vec2f, 8>;
var<workgroup> cluster_weights: array<f32, MAX_CLUSTERS>;

@compute @workgroup_size(64)
fn main(thread: Thread) {
    let pixel = start_thread(thread);
    let lane = thread.lane;
    var rng = seed_pixel(pixel, PRESAMPLE_STREAM + sample_index.x);
    let receivers = elect_receivers(lane, load_surface(pixel), &rng);
    weigh_clusters(pixel, lane, receivers);

    // Thread i takes the i-th of 64 equal strata of the clusters' distribution.
    let cluster = pick_cluster((f32(lane) + random(&rng)) / f32(WORKGROUP_SIZE));
    let descent = descend(light_set.cluster_level, cluster, receivers, &rng);
    var factor = 1.0;
    @if(guided) { factor = guide_factor(thread_guides[cluster.index / CLUSTERS_PER_THREAD], cluster.index % CLUSTERS_PER_THREAD); }
    textureStore(drawn_lights, tile_texel(pixel, lane), pack_draw(descent.index, factor, ratio(1.0, descent.probability)));
}

// Lights are weighed for four surfaces: a random one from each quarter of the tile, which is 16 lanes in a row.
// Each lane draws a random ticket, and the highest wins.
fn elect_receivers(lane: u32, surface: Surface, rng: ptr<function, u32>) -> Receivers {
    let quarter = lane >> 4u;
    let ticket = select(0u, (random_index(rng, 0xffffu) + 1u) << 6u, surface.exists) | lane;
    atomicMax(&quadrant_lottery[quarter], ticket);
    workgroupBarrier();
    if atomicLoad(&quadrant_lottery[quarter]) == ticket {
        // A quarter that is all sky is put so far away that it counts for nothing.
        elected_positions[quarter] = select(vec4f(1e15, 0.0, 0.0, 0.0), vec4f(surface.position, 2.0 * pixel_footprint(surface)), surface.exists);
        elected_normals[quarter] = surface.normal;
    }
    workgroupBarrier();

    var receivers: Receivers;
    for (var i = 0u; i < 4u; i++) {
        let position = elected_positions[i];
        let normal = elected_normals[i];
        receivers.x[i] = position.x;
        receivers.y[i] = position.y;
        receivers.z[i] = position.z;
        receivers.radius += 0.25 * position.w + 1e-7;
        receivers.normal_x[i] = normal.x;
        receivers.normal_y[i] = normal.y;
        receivers.normal_z[i] = normal.z;
    }
    return receivers;
}

// This share of the draws goes by the square root of the weights. Otherwise one strong light would take
// every draw, and the pixels in its shadow would get no usable candidate.
const FLATTENED_SHARE = 0.4;

fn with_root(weight: f32) -> vec2f {
    return vec2f(weight, sqrt(weight));
}

// Builds the distribution over clusters in three tiers of eight: rows, threads, and a thread's clusters.
fn weigh_clusters(pixel: vec2u, lane: u32, receivers: Receivers) {
    @if(guided) let recalled = recall_guide(pixel, lane);
    @if(guided) { thread_guides[lane] = recalled; }
    let start = level_start(light_set.cluster_level);
    var sum = vec2f(0.0);
    // Stopping at the last cluster also keeps the loop from being unrolled, which would take twice the registers.
    let first = lane * CLUSTERS_PER_THREAD;
    for (var cluster = first; cluster < min(first + CLUSTERS_PER_THREAD, level_size(light_set.cluster_level)); cluster++) {
        var weight = node_importance(load_node(light_set.cluster_level, start, cluster), receivers);
        @if(guided) { weight *= guide_factor(recalled, cluster - first); }
        cluster_weights[cluster] = weight;
        sum += with_root(weight);
    }
    thread_sums[lane] = sum;
    workgroupBarrier();

    if lane < 8u {
        var row_sum = vec2f(0.0);
        for (var i = 0u; i < 8u; i++) {
            row_sum += thread_sums[8u * lane + i];
        }
        row_sums[lane] = row_sum;
    }
    workgroupBarrier();
}

// An inverse-transform search in progress: the item reached, and how much weight is still to be passed.
struct Search {
    index: u32,
    remaining: f32,
    found_remaining: f32,
}

// Keeps the last item with any weight that starts at or before the goal, so rounding cannot pick a dark one.
fn pass_item(search: Search, index: u32, weight: f32) -> Search {
    let reached = (search.remaining >= 0.0) & (weight > 0.0);
    return Search(select(search.index, index, reached), search.remaining - weight, select(search.found_remaining, search.remaining, reached));
}

fn pick_cluster(fraction: f32) -> Descent {
    var totals = vec2f(0.0);
    for (var i = 0u; i < 8u; i++) {
        totals += row_sums[i];
    }
    let blend = vec2f(ratio(1.0 - FLATTENED_SHARE, totals.x), ratio(FLATTENED_SHARE, totals.y));
    var row = Search(0u, fraction, 0.0);
    for (var i = 0u; i < 8u; i++) {
        row = pass_item(row, i, dot(blend, row_sums[i]));
    }
    var thread = Search(0u, row.found_remaining, 0.0);
    for (var i = 0u; i < 8u; i++) {
        thread = pass_item(thread, 8u * row.index + i, dot(blend, thread_sums[8u * row.index + i]));
    }
    var cluster = Search(0u, thread.found_remaining, 0.0);
    for (var i = 0u; i < 8u; i++) {
        cluster = pass_item(cluster, 8u * thread.index + i, dot(blend, with_root(cluster_weights[8u * thread.index + i])));
    }
    return Descent(cluster.index, dot(blend, with_root(cluster_weights[cluster.index])));
}
