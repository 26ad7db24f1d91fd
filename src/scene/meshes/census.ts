import { LOBES, type Lobe } from '../materials/layers.ts';
import { countTriangles, emitsLight, type Part } from './parts.ts';
import { type SurfaceKind, surfaceKind } from './surface-kind.ts';

/** What a frame needs to know of all the parts together. */
export interface Census {
  surfaceKinds: SurfaceKind[];
  /** The parts that emit light. It is the same array for as long as they are the same parts. */
  emitters: Part[];
  triangles: number;
  hasBlending: boolean;
  /** Whether any part is emissive, unlit or light-mapped. */
  hasGlow: boolean;
  /** Those that any part has. */
  lobes: Lobe[];
}

export function takeCensus(parts: Part[], before?: Census): Census {
  const kinds = new Set<SurfaceKind>();
  for (const { body, material } of parts)
    for (const { mirrored } of body.runs) kinds.add(surfaceKind(material, mirrored));
  const surfaceKinds = [...kinds];
  const emitters = parts.filter(emitsLight);
  const layered = parts.filter(({ material }) => material.look.raster.hasLayers);
  const same = before?.emitters.length === emitters.length && emitters.every((part, i) => part === before.emitters[i]);
  return {
    surfaceKinds,
    emitters: same ? before.emitters : emitters,
    triangles: countTriangles(parts),
    hasBlending: surfaceKinds.some(({ blended }) => blended),
    hasGlow: parts.some(({ material: { look } }) => look.glows),
    lobes: LOBES.filter((lobe) => layered.some(({ material }) => material.look.lobes.includes(lobe))),
  };
}
