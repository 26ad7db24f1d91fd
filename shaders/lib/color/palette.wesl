// Black through purple, red and orange to pale yellow, for values from 0 to 1.
fn heat(value: f32) -> vec3f {
    let position = 4.0 * saturate(value);
    var color = mix(vec3f(0.0, 0.0, 0.05), vec3f(0.33, 0.07, 0.45), saturate(position));
    color = mix(color, vec3f(0.75, 0.2, 0.33), saturate(position - 1.0));
    color = mix(color, vec3f(0.98, 0.55, 0.05), saturate(position - 2.0));
    return mix(color, vec3f(1.0, 1.0, 0.7), saturate(position - 3.0));
}
