import package::lib::gpu::grid::WORKGROUP_SIZE;

var<workgroup> partial_sums: array<vec4f, WORKGROUP_SIZE>;

// The sum over the workgroup, by halving, which also keeps rounding small. Every thread must call it.
fn workgroup_sum(value: vec4f, lane: u32) -> vec4f {
    partial_sums[lane] = value;
    for (var stride = WORKGROUP_SIZE / 2u; stride > 0u; stride >>= 1u) {
        workgroupBarrier();
        if lane < stride {
            partial_sums[lane] += partial_sums[lane + stride];
        }
    }
    workgroupBarrier();
    return partial_sums[0];
}
