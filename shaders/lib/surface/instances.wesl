// The rows of an affine matrix.
struct Transform {
    x: vec4f,
    y: vec4f,
    z: vec4f,
}

// One placing of a mesh.
struct Instance {
    world_from_object: Transform,
    previous_world_from_object: Transform,
    color: vec3f,
    // 1, or 2 if three's `receiveShadow` is off. Negative if the transform mirrors.
    handedness: f32,
}

var<storage> instances: array<Instance>;

fn transform_vector(transform: Transform, vector: vec3f) -> vec3f {
    return vector * mat3x3f(transform.x.xyz, transform.y.xyz, transform.z.xyz);
}

fn transform_point(transform: Transform, point: vec3f) -> vec3f {
    return transform_vector(transform, point) + vec3f(transform.x.w, transform.y.w, transform.z.w);
}

// By the cofactors, which need no inverse. The length is arbitrary.
fn transform_normal(instance: Instance, normal: vec3f) -> vec3f {
    let rows = instance.world_from_object;
    return normal * mat3x3f(cross(rows.y.xyz, rows.z.xyz), cross(rows.z.xyz, rows.x.xyz), cross(rows.x.xyz, rows.y.xyz)) * instance.handedness;
}
