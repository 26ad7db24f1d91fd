import type { Material, Object3D } from 'three';
import type { Survey } from './survey.ts';

/** Another renderer that draws the picture, and leaves only the lighting of a scene to this one. */
export interface SceneHost {
  /** Stands for the scene as far as its environment goes. */
  readonly surroundings: Object3D;
  /** Counts the changes to what `rasterizes` answers. */
  readonly version: number;
  /** Of all that is visible, the meshes that block light and the lights that are to be sampled. */
  select(survey: Survey): Survey;
  /** False for a material whose surfaces only cast shadows here, since the host describes them or they need no light. */
  rasterizes(material: Material): boolean;
}
