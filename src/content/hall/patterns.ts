// The hall's textures, as functions of their coordinates.

const { abs, atan2, cos, floor, hypot, min, PI, sin } = Math;

/** Two by two slabs, pale and dark. The waves repeat with the texture. */
export function marble(u: number, v: number): number[] {
  const [x, y] = [2 * PI * u, 2 * PI * v];
  const drift = sin(2 * y + 1.7 * sin(3 * x)) + 0.5 * sin(7 * x + 2 * sin(5 * y)) + 0.2 * sin(17 * y + 3 * sin(11 * x));
  const vein = (1 - abs(sin(2 * x + y + drift))) ** 9;
  const isJoint = min((2 * u) % 1, (2 * v) % 1) < 0.012;
  const [stone, streak] = u < 0.5 === v < 0.5 ? [[128, 120, 108], -40] : [[20, 26, 30], 34];
  return [...(isJoint ? [120, 92, 44] : stone.map((value) => value + streak * vein)), 255];
}

const STAINS = [
  [255, 190, 60],
  [235, 40, 70],
  [40, 110, 255],
  [30, 200, 190],
  [150, 70, 255],
];

/** Each has its distance from the middle, its number of round panes, and their radius. */
const RINGS = [
  [0, 1, 0.13],
  [0.27, 8, 0.095],
  [0.51, 12, 0.12],
  [0.74, 24, 0.085],
  [0.89, 48, 0.048],
];

/** Rings of stained glass in black stone. */
export function roseWindow(u: number, v: number): number[] {
  const [x, y] = [2 * u - 1, 2 * v - 1];
  for (const [ring, [distance, panes, radius]] of RINGS.entries()) {
    const pane = floor((atan2(y, x) / (2 * PI) + 1) * panes);
    const turn = (2 * PI * (pane + 0.5)) / panes;
    const offset = hypot(x - distance * cos(turn), y - distance * sin(turn)) / radius;
    const stain = STAINS[offset < 0.4 ? 0 : (ring + 2 * (pane % 2) * min(ring, 1)) % STAINS.length];
    if (offset < 1 && abs(offset - 0.45) > 0.05) return [...stain, 255];
  }
  return [0, 0, 0, 255];
}
