// The light buffer. A light takes two elements, and three more if it has a shape.

import package::lib::lights::layout::{Light, LightList, LightSample, NO_LIGHT, Shape, light_of, light_set, point_of, sample_of};

alias LightElement = vec4u;

@if(placing) var<storage, read_write> lights: array<LightElement>;
@else var<storage> lights: array<LightElement>;

fn light_address(list: LightList, index: u32) -> u32 {
    @if(mixedLights) { return list.start + 2u * index + 3u * (index - min(index, list.plain)); }
    @else { return list.start + 2u * index; }
}

fn read_light(list: LightList, index: u32) -> Light {
    return read_light_at(light_address(list, index), index >= list.plain);
}

fn read_light_at(at: u32, has_shape: bool) -> Light {
    let place = bitcast<vec4f>(lights[at]);
    let look = lights[at + 1u];
    var light: Light;
    light.position = place.xyz;
    light.intensity = place.w;
    light.color_and_decay = look.xy;
    light.inverse_range = bitcast<f32>(look.z);
    light.twin = look.w;
    @if(mixedLights) {
        light.address = at;
        if has_shape {
            let u = lights[at + 2u];
            let v = bitcast<vec4f>(lights[at + 3u]);
            let map = lights[at + 4u];
            light.shape = Shape(bitcast<vec3f>(u.xyz), u.w, v.xyz, v.w, map.xyz, bitcast<f32>(map.w));
        }
    }
    return light;
}

// Its `map_coordinates` and `gain`. Few lights need them, so they are loaded where they are used, and not held.
@if(mixedLights)
fn load_mapping(light: Light) -> Mapping {
    let words = lights[light.address + 4u];
    return Mapping(words.xyz, bitcast<f32>(words.w));
}

struct Mapping {
    coordinates: vec3u,
    gain: f32,
}

@if(placing)
fn write_light(index: u32, light: Light) {
    let at = light_address(light_set.now, index);
    lights[at] = bitcast<vec4u>(vec4f(light.position, light.intensity));
    lights[at + 1u] = vec4u(light.color_and_decay, bitcast<u32>(light.inverse_range), light.twin);
    @if(mixedLights) {
        if index >= light_set.now.plain {
            let shape = light.shape;
            lights[at + 2u] = vec4u(bitcast<vec3u>(shape.u), shape.flags);
            lights[at + 3u] = bitcast<vec4u>(vec4f(shape.v, shape.radius));
            lights[at + 4u] = vec4u(shape.map_coordinates, bitcast<u32>(shape.gain));
        }
    }
}

@if(placing)
fn write_twin(list: LightList, index: u32, twin: u32) {
    lights[light_address(list, index) + 1u].w = twin;
}

fn load_light(sample: LightSample) -> Light {
    return load_light_from(light_set.now, sample);
}

fn load_previous_light(sample: LightSample) -> Light {
    return load_light_from(light_set.before, sample);
}

// NO_SAMPLE loads as a dark light, so that callers need no branch for it.
fn load_light_from(list: LightList, sample: LightSample) -> Light {
    let exists = light_of(sample) != NO_LIGHT;
    var light = read_light(list, select(0u, light_of(sample), exists));
    light.intensity = select(0.0, light.intensity, exists);
    light.twin = select(NO_LIGHT, light.twin, exists);
    @if(mixedLights) { light.point = point_of(sample); }
    return light;
}

// A light of the last frame as an index of this one, or NO_LIGHT.
fn index_now(light_before: u32) -> u32 {
    let sample = sample_of(light_before, 0u);
    return light_of(twin_sample(sample, load_previous_light(sample)));
}

// The same sample in the other frame.
fn twin_sample(sample: LightSample, light: Light) -> LightSample {
    let unchanged = light_set.now.start == light_set.before.start;
    return sample_of(select(light.twin, light_of(sample), unchanged), point_of(sample));
}
