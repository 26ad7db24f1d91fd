import type { Color, Material, MeshPhysicalMaterial } from 'three';

/** Every material is read as far as it resembles the physical one. */
export type AnyMaterial = Material &
  Partial<Omit<MeshPhysicalMaterial, keyof Material>> & { shininess?: number; specular?: Color };
