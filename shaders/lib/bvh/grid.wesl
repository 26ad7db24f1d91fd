// The top of the merged tree is a uniform grid with a small tree in each cell. A ray starts in the cell at one of its ends,
// so it skips the upper levels, whose large and overlapping boxes would take half of its tests.
// The cells' roots are the first nodes, row by row. Any other tree is a grid of one cell.

import package::lib::bvh::wide::unpack_bytes;
import package::lib::math::basics::min3;
import package::lib::rays::counters::box_tests;

// The outermost cells reach on for ever, so the grid need cover only the place where most triangles are.
struct BvhGrid {
    corner: vec3f,
    cell_size: vec3f,
    cells_per_unit: vec3f,
    last_cell: vec3u,
    // From one root to the next, along each axis.
    strides: vec3f,
    // The bounds of all triangles.
    low: vec3f,
    high: vec3f,
}

var<uniform> bvh_grid: BvhGrid;

// Where a ray is, and where it ends, with a byte for each axis. So the walk takes two registers.
struct Walk {
    cell: u32,
    last: u32,
}

// In `last`.
const BACKWARD = 0x1000000u;

fn cell_at(point: vec3f) -> u32 {
    let cell = min(vec3u(max((point - bvh_grid.corner) * bvh_grid.cells_per_unit, vec3f(0.0))), bvh_grid.last_cell);
    return cell.x | (cell.y << 8u) | (cell.z << 16u);
}

// How far along the ray it leaves the bounds, or else its reach.
fn exit_of(origin: vec3f, inverse_direction: vec3f, reach: f32) -> f32 {
    let far_planes = select(bvh_grid.high, bvh_grid.low, inverse_direction < vec3f(0.0));
    return clamp(min3((far_planes - origin) * inverse_direction), 0.0, reach);
}

// `merged` says whether the ray is in the merged tree. The bounds and each cell count as a box test.
fn start_walk(origin: vec3f, direction: vec3f, inverse_direction: vec3f, reach: f32, merged: bool) -> Walk {
    if !merged {
        return Walk();
    }
    @if(instrumented) { box_tests += 2u; }
    return Walk(cell_at(origin), cell_at(origin + exit_of(origin, inverse_direction, reach) * direction));
}

// A ray that may stop at any hit begins at the light's end. The rays of one light then start in the same nodes. And one
// from the sun or the sky is most often stopped by the outer walls, which are a few large triangles.
fn start_shadow_walk(origin: vec3f, direction: vec3f, inverse_direction: vec3f, merged: bool) -> Walk {
    let walk = start_walk(origin, direction, inverse_direction, 1.0, merged);
    return Walk(walk.last, walk.cell | BACKWARD);
}

fn root_of(walk: Walk) -> u32 {
    return u32(dot(unpack_bytes(walk.cell).xyz, bvh_grid.strides));
}

// False if there is no next cell within the ray's reach.
fn next_cell(walk: ptr<function, Walk>, origin: vec3f, inverse_direction: vec3f, reach: f32) -> bool {
    let cell = unpack_bytes((*walk).cell).xyz;
    let last = unpack_bytes((*walk).last).xyz;
    let planes = bvh_grid.corner + select(cell, cell + 1.0, last > cell) * bvh_grid.cell_size;
    let way = select(1.0, -1.0, (*walk).last >= BACKWARD);
    let crossings = select((planes - origin) * inverse_direction * way, vec3f(3e38), cell == last);
    let nearest = min3(crossings);
    let axis = select(select(0xff0000u, 0xff00u, crossings.y == nearest), 0xffu, crossings.x == nearest);
    let here = (*walk).cell & axis;
    let there = (*walk).last & axis;
    let step = axis & 0x010101u;
    // Each step goes towards the last cell, so the walk ends even for a ray that is not a number.
    (*walk).cell = select((*walk).cell - step, (*walk).cell + step, there > here);
    @if(instrumented) { box_tests += u32(here != there); }
    return here != there && nearest <= reach;
}
