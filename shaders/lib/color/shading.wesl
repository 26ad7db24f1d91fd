import package::lib::color::lighting::PackedLighting;

// Each pixel's estimate so far, packed by lib/color/lighting.wesl. Every lighting pass may improve on it.
var<storage, read_write> lighting: array<PackedLighting>;
