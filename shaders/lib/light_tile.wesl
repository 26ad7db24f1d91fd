// Presampling: a workgroup draws 64 lights that suit its tile, and its pixels take their candidates from
// those. The light tree is then walked once a pixel, not once a candidate, and candidates cost no memory traffic.

import package::lib::frame::frame;
import package::lib::grid::WORKGROUP_SIZE;
import package::lib::guide::{CLUSTERS_PER_THREAD, MAX_CLUSTERS, guide_factor, recall_guide};
import package::lib::light_layout::{Candidate, NO_LIGHT, light_set};
import package::lib::light_tree::{Descent, Receivers, descend, level_start, load_node, node_importance};
import package::lib::lights::lights;
import package::lib::math::ratio;
import package::lib::random::{random, random_index};
import package::lib::surface::Surface;

var<workgroup> tile_lights: array<Candidate, WORKGROUP_SIZE>;

var<workgroup> quadrant_lottery: array<atomic<u32>, 4>;
var<workgroup> thread_positions: array<vec4f, WORKGROUP_SIZE>;
var<workgroup> thread_normals: array<vec3f, WORKGROUP_SIZE>;
var<workgroup> thread_guides: array<u32, WORKGROUP_SIZE>;
var<workgroup> thread_sums: array<vec2f, WORKGROUP_SIZE>;
var<workgroup> row_sums: array<vec2f, 8>;
var<workgroup> cluster_weights: array<f32, MAX_CLUSTERS>;

// Every thread of the workgroup must call it.
fn presample_tile(pixel: vec2u, lane: u32, surface: Surface, rng: ptr<function, u32>) {
    let receivers = elect_receivers(lane, surface, rng);
    weigh_clusters(pixel, lane, receivers);

    // Thread i takes the i-th of 64 equal strata of the clusters' distribution.
    let cluster = pick_cluster((f32(lane) + random(rng)) / f32(WORKGROUP_SIZE));
    let descent = descend(light_set.cluster_level, cluster, receivers, rng);
    // The guide goes into the score too, or resampling would undo it.
    var factor = 1.0;
    @if(guided) { factor = guide_factor(thread_guides[cluster.index / CLUSTERS_PER_THREAD], cluster.index % CLUSTERS_PER_THREAD); }
    let drawn = vec2u(descent.index | (u32(ceil(factor * FACTOR_STEPS)) << 22u), bitcast<u32>(ratio(1.0, descent.probability)));
    tile_lights[lane] = to_candidate(drawn);
    @if(saveTiles) { textureStore(tiles_to_save, saved_texel(pixel, lane), vec4u(drawn, 0u, 0u)); }
    workgroupBarrier();
}

const FACTOR_STEPS = 512.0;

// A draw is the light (22 bits) with its guide factor (10), and 1 / its probability.
fn to_candidate(drawn: vec2u) -> Candidate {
    let index = drawn.x & NO_LIGHT;
    var light = lights[light_set.first + index];
    light.intensity *= f32(drawn.x >> 22u) * (1.0 / FACTOR_STEPS);
    return Candidate(light, index, bitcast<f32>(drawn.y));
}

// Top-up draws from the same lights later in the frame. A texture, since the kernel has no buffer to spare.
var tiles_to_save: texture_storage_2d<rg32uint, write>;
var saved_tiles: texture_2d<u32>;
var<private> saved_tile_pixel: vec2u;

fn saved_texel(pixel: vec2u, slot: u32) -> vec2u {
    return (pixel & vec2u(~7u)) + vec2u(slot & 7u, slot >> 3u);
}

fn open_saved_tile(pixel: vec2u) {
    saved_tile_pixel = pixel;
}

fn tile_light(slot: u32) -> Candidate {
    @if(savedTiles) { return to_candidate(textureLoad(saved_tiles, saved_texel(saved_tile_pixel, slot), 0).xy); }
    @else { return tile_lights[slot]; }
}

// One random surface from each quarter of the tile stands for it. In Morton order a quarter is 16 lanes.
fn elect_receivers(lane: u32, surface: Surface, rng: ptr<function, u32>) -> Receivers {
    let pixel_width = length(frame.camera.right) * select(abs(surface.depth), 1.0, frame.camera.orthographic != 0u);
    thread_positions[lane] = vec4f(surface.position, 2.0 * pixel_width + 1e-7);
    thread_normals[lane] = surface.normal;
    if surface.exists {
        atomicMax(&quadrant_lottery[lane >> 4u], ((random_index(rng, 0xffffu) + 1u) << 6u) | lane);
    }
    workgroupBarrier();

    var receivers: Receivers;
    for (var i = 0u; i < 4u; i++) {
        let ticket = atomicLoad(&quadrant_lottery[i]);
        let position = thread_positions[ticket & 63u];
        let normal = thread_normals[ticket & 63u];
        receivers.x[i] = position.x;
        receivers.y[i] = position.y;
        receivers.z[i] = position.z;
        receivers.radius[i] = position.w;
        receivers.normal_x[i] = normal.x;
        receivers.normal_y[i] = normal.y;
        receivers.normal_z[i] = normal.z;
        receivers.weight[i] = f32(ticket != 0u);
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
    for (var slot = 0u; slot < CLUSTERS_PER_THREAD; slot++) {
        let cluster = lane * CLUSTERS_PER_THREAD + slot;
        var weight = node_importance(load_node(light_set.cluster_level, start, cluster), receivers);
        @if(guided) { weight *= guide_factor(recalled, slot); }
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
