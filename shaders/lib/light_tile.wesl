// Presampling: a workgroup draws 64 lights that suit its tile, and its pixels take their candidates from
// those. The light tree is then walked once a pixel, not once a candidate, and candidates cost no memory traffic.

import package::lib::frame::frame;
import package::lib::grid::WORKGROUP_SIZE;
import package::lib::guide::{CLUSTERS_PER_THREAD, MAX_CLUSTERS, guide_factor, recall_guide};
import package::lib::light_layout::{Candidate, light_set};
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
var<workgroup> thread_sums: array<f32, WORKGROUP_SIZE>;
var<workgroup> row_sums: array<f32, 8>;
var<workgroup> cluster_weights: array<f32, MAX_CLUSTERS>;

// Every thread of the workgroup must call it.
fn presample_tile(pixel: vec2u, lane: u32, surface: Surface, rng: ptr<function, u32>) {
    let receivers = elect_receivers(lane, surface, rng);
    weigh_clusters(pixel, lane, receivers);

    // Thread i takes the i-th of 64 equal strata of the clusters' distribution.
    let cluster = pick_cluster((f32(lane) + random(rng)) / f32(WORKGROUP_SIZE));
    let descent = descend(light_set.cluster_level, cluster, receivers, rng);
    var light = lights[light_set.first + descent.index];
    // The guide goes into the score too, or resampling would undo it.
    @if(guided) {
        light.intensity *= guide_factor(thread_guides[cluster.index / CLUSTERS_PER_THREAD], cluster.index % CLUSTERS_PER_THREAD);
    }
    tile_lights[lane] = Candidate(light, descent.index, ratio(1.0, descent.probability));
    workgroupBarrier();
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

// Builds the distribution over clusters in three tiers of eight: rows, threads, and a thread's clusters.
fn weigh_clusters(pixel: vec2u, lane: u32, receivers: Receivers) {
    @if(guided) let recalled = recall_guide(pixel, lane);
    @if(guided) { thread_guides[lane] = recalled; }
    let start = level_start(light_set.cluster_level);
    var sum = 0.0;
    for (var slot = 0u; slot < CLUSTERS_PER_THREAD; slot++) {
        let cluster = lane * CLUSTERS_PER_THREAD + slot;
        var weight = node_importance(load_node(light_set.cluster_level, start, cluster), receivers);
        @if(guided) { weight *= guide_factor(recalled, slot); }
        cluster_weights[cluster] = weight;
        sum += weight;
    }
    thread_sums[lane] = sum;
    workgroupBarrier();

    if lane < 8u {
        var row_sum = 0.0;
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
    var total = 0.0;
    for (var i = 0u; i < 8u; i++) {
        total += row_sums[i];
    }
    var row = Search(0u, fraction * total, 0.0);
    for (var i = 0u; i < 8u; i++) {
        row = pass_item(row, i, row_sums[i]);
    }
    var thread = Search(0u, row.found_remaining, 0.0);
    for (var i = 0u; i < 8u; i++) {
        thread = pass_item(thread, 8u * row.index + i, thread_sums[8u * row.index + i]);
    }
    var cluster = Search(0u, thread.found_remaining, 0.0);
    for (var i = 0u; i < 8u; i++) {
        cluster = pass_item(cluster, 8u * thread.index + i, cluster_weights[8u * thread.index + i]);
    }
    return Descent(cluster.index, ratio(cluster_weights[cluster.index], total));
}
