import { buildBuilding } from './building.ts';
import { buildColonnade } from './colonnade.ts';
import { buildHall } from './hall/hall.ts';
import { type Model, Stage } from './stage.ts';

export function sponzaStage(sponza: Model): Stage {
  return new Stage([sponza], {
    viewpoints: {
      Courtyard: { eye: [-8.6, 1.75, 0.5], target: [0, 2.35, -0.75] },
      Nave: { eye: [8.5, 1.8, -0.3], target: [0, 2.55, -0.1] },
      Aisle: { eye: [-9.2, 1.6, 3.6], target: [0, 1.5, 2.9] },
      Banners: { eye: [-6, 4.6, 0.4], target: [2, 1.6, -0.8] },
      Lion: { eye: [6.6, 1.5, 0.7], target: [10, 1.5, -0.4] },
    },
  });
}

export function colonnadeStage(): Stage {
  return new Stage([{ scene: buildColonnade(), animations: [] }], {
    viewpoints: {
      Courtyard: { eye: [-9.3, 1.8, 1.2], target: [0, 1.7, -0.9] },
      Aisle: { eye: [9.3, 1.6, 4.2], target: [0, 1.4, 2.6] },
      Above: { eye: [9, 8.5, 0.6], target: [0, 0.5, 0] },
    },
  });
}

export function buildingStage(): Stage {
  return new Stage([{ scene: buildBuilding(), animations: [] }], {
    viewpoints: {
      Corridor: { eye: [18.5, 7.6, -0.45], target: [26, 7.1, 1.2] },
      Room: { eye: [21.1, 7.6, 1.6], target: [22.8, 6.8, 4.6] },
      Outside: { eye: [14, 9, 26], target: [27, 7.5, 6] },
    },
  });
}

export function hallStage(): Stage {
  return new Stage([{ scene: buildHall(), animations: [] }], {
    viewpoints: {
      Entrance: { eye: [-8.2, 1.45, 1.3], target: [4, 2.1, -0.5] },
      Exhibits: { eye: [-5.6, 1.5, 1.2], target: [-3, 1.25, 2.2] },
      Mirrors: { eye: [3.5, 1.6, 2.6], target: [-2, 1.9, -4] },
    },
  });
}

/** The scenes that need no file, by the names that links, settings files and the command line give them. */
export const MADE_BY_CODE = new Map([
  ['colonnade', colonnadeStage],
  ['building', buildingStage],
  ['hall', hallStage],
]);

/** The first of these that `names` holds. */
export function stageMadeByCode(names: string[]): Stage | undefined {
  return names.map((name) => MADE_BY_CODE.get(name)).find(Boolean)?.();
}
