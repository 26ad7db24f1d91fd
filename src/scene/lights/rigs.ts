/** One kind of light in a rig. Heights run from 0 at the bottom of the free space to 1 at its top. */
export interface LightFamily {
  /** Its part of the rig's power. */
  power: number;
  /** How likely a place is for one of these lights, by its height and its distance from any surface, in cells. */
  density(height: number, clearance: number): number;
  /** Linear RGB. Neighbouring colours blend, in pools across the scene. */
  palette: [number, number, number][];
  /** The brightest light over the dimmest, in stops. */
  stops: number;
  /** From 0 to 1. */
  pace: number;
}

/** A few key lights, which cast the shadows that one sees, among many small ones. */
export interface Rig {
  keyLights: number;
  key: LightFamily;
  fill: LightFamily;
}

const band = (height: number, center: number, width: number): number => Math.exp(-(((height - center) / width) ** 2));

export const RIGS = {
  lanterns: {
    keyLights: 10,
    key: {
      power: 0.62,
      density: (height, clearance) => band(height, 0.12, 0.12) * Math.min(clearance, 4) ** 3,
      palette: [
        [1, 0.5, 0.18],
        [1, 0.68, 0.38],
      ],
      stops: 1.5,
      pace: 0.55,
    },
    fill: {
      power: 0.38,
      density: (height) => 0.12 + band(height, 0.1, 0.3),
      palette: [
        [0.05, 0.22, 1],
        [0.05, 0.6, 0.9],
        [0.1, 0.4, 1],
        [1, 0.35, 0.08],
        [1, 0.12, 0.05],
      ],
      stops: 5,
      pace: 0.5,
    },
  },
} satisfies Record<string, Rig>;

export type RigName = keyof typeof RIGS;
