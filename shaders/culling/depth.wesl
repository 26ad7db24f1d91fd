// The occluders' depth. Vertices are placed by the same steps as in lib/surface/fragment.wesl.

import package::lib::frame::frame;
import package::lib::surface::instances::{instances, transform_point};

@vertex
fn vertex(@builtin(instance_index) instance: u32, @location(0) position: vec3f) -> @builtin(position) vec4f {
    let from_eye = transform_point(instances[instance].world_from_object, position) - frame.camera.eye;
    return frame.camera.clip_from_eye * vec4f(from_eye, 1.0);
}

@fragment
fn fragment() {}
