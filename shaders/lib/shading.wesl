// The frame's estimate for each pixel, packed by lib/lighting.wesl.
var<storage, read_write> lighting: array<vec4u>;
