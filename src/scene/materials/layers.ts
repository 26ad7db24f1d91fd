// What three's physical material adds to the metallic-roughness model, as lib/surface/material.wesl holds it.

import type { Color } from 'three';
import type { StructValues } from '../../gpu/struct.ts';
import type { Poll } from '../change.ts';
import { finiteOrZero } from '../core.ts';
import type { AnyMaterial } from './any-material.ts';

/** Each lobe's maps, by their names in the shader and in three. */
export const LAYER_MAPS = {
  specular: { specular_map: 'specularIntensityMap', specular_color_map: 'specularColorMap' },
  glass: { transmission_map: 'transmissionMap' },
  clearcoat: {
    coat_map: 'clearcoatMap',
    coat_roughness_map: 'clearcoatRoughnessMap',
    coat_normal_map: 'clearcoatNormalMap',
  },
  sheen: { sheen_color_map: 'sheenColorMap', sheen_roughness_map: 'sheenRoughnessMap' },
  anisotropy: { anisotropy_map: 'anisotropyMap' },
  iridescence: { iridescence_map: 'iridescenceMap', film_thickness_map: 'iridescenceThicknessMap' },
} as const;

export type Lobe = keyof typeof LAYER_MAPS;
export const LOBES = Object.keys(LAYER_MAPS) as Lobe[];

/** A material that rays pass through. */
export interface Glass {
  transmission: number;
  ior: number;
  /** Whether its faces bound a volume. Otherwise each is a thin wall. */
  solid: boolean;
  /** For each unit of length in the world. */
  absorption: number[];
}

/** glTF's stand-in for an infinite index, as three loads it. */
const MAX_IOR = 1000;
const DARKEST_ATTENUATION = 1e-6;
const MAX_ABSORPTION = 1e30;

const within = (value: number | undefined, most = 1): number => Math.min(Math.max(finiteOrZero(value ?? 0), 0), most);
const channelsOf = (color: Color | undefined): number[] => color?.toArray() ?? [1, 1, 1];
const iorOf = (ior = 1.5): number => Math.max(within(ior, MAX_IOR), 1);
const sheenOf = ({ sheen = 0, sheenColor }: AnyMaterial): number[] =>
  channelsOf(sheenColor).map((value) => within(value * sheen));

/** The least or the most. An older three has only the range, which a newer one warns of. */
function filmThickness(material: AnyMaterial, end: 0 | 1): number {
  const own = end === 0 ? material.iridescenceThicknessMinimum : material.iridescenceThicknessMaximum;
  return own ?? material.iridescenceThicknessRange?.[end] ?? 0;
}

/** Nothing if it lets no light through. */
export function glassOf(material: AnyMaterial): Glass | undefined {
  const { transmission = 0, thickness = 0, attenuationDistance = Number.POSITIVE_INFINITY } = material;
  if (!(transmission > 0)) return undefined;
  const solid = thickness > 0;
  const density = solid && attenuationDistance > 0 ? Math.min(1 / attenuationDistance, MAX_ABSORPTION) : 0;
  const absorption = channelsOf(material.attenuationColor).map(
    (left) => density * Math.log(1 / Math.max(within(left), DARKEST_ATTENUATION)),
  );
  return { transmission: within(transmission), ior: iorOf(material.ior), solid, absorption };
}

/** Those in which it differs from the metallic-roughness model. */
export function lobesOf(material: AnyMaterial, glass: Glass | undefined): Lobe[] {
  if (material.ior === undefined) return [];
  const { specularIntensity = 1, specularIntensityMap, specularColorMap } = material;
  const isTinted = channelsOf(material.specularColor).some((value) => value !== 1);
  const isOtherIor = Math.abs(iorOf(material.ior) - 1.5) > 1e-3;
  const has: Record<Lobe, unknown> = {
    specular: isOtherIor || isTinted || specularIntensity !== 1 || specularIntensityMap || specularColorMap,
    glass,
    clearcoat: within(material.clearcoat),
    sheen: Math.max(...sheenOf(material)),
    // The table that keeps solid glass from losing light is of even facets.
    anisotropy: !glass?.solid && within(material.anisotropy),
    iridescence: within(material.iridescence),
  };
  return LOBES.filter((lobe) => has[lobe]);
}

/** Whether those lobes only take the highlight away, which needs no layers. */
export function isLambert({ specularIntensity, metalness }: AnyMaterial, lobes: Lobe[]): boolean {
  return lobes.join() === 'specular' && specularIntensity === 0 && metalness === 0;
}

/** The shader's LayerFactors. */
export function layerFactors(material: AnyMaterial, glass: Glass | undefined): StructValues {
  const anisotropy = glass?.solid ? 0 : within(material.anisotropy);
  const turn = finiteOrZero(material.anisotropyRotation ?? 0);
  return {
    specular_color: channelsOf(material.specularColor).map((value) => within(value, Number.POSITIVE_INFINITY)),
    specular: within(material.specularIntensity ?? 1),
    ior: iorOf(material.ior),
    transmission: glass?.transmission ?? 0,
    solid: Boolean(glass?.solid),
    absorption: glass?.absorption ?? [0, 0, 0],
    coat: within(material.clearcoat),
    coat_roughness: within(material.clearcoatRoughness),
    coat_normal_scale: material.clearcoatNormalScale?.toArray().map(finiteOrZero) ?? [1, 1],
    sheen: sheenOf(material),
    sheen_roughness: within(material.sheenRoughness),
    anisotropy: [anisotropy * Math.cos(turn), anisotropy * Math.sin(turn)],
    iridescence: within(material.iridescence),
    film_ior: iorOf(material.iridescenceIOR),
    film_thickness: [filmThickness(material, 0), filmThickness(material, 1)].map(finiteOrZero),
  };
}

/** Shows the poll all that this file reads, but for the images of the maps. */
export function pollLayers(poll: Poll, material: AnyMaterial): void {
  if (material.ior === undefined) return;
  const scale = material.clearcoatNormalScale;
  poll.see(material.ior).see(material.specularIntensity).see(material.thickness).see(material.attenuationDistance);
  poll.see(material.specularIntensityMap).see(material.specularColorMap).see(material.metalness);
  poll.see(material.clearcoat).see(material.clearcoatRoughness).see(scale?.x).see(scale?.y);
  poll.see(material.sheen).see(material.sheenRoughness).see(material.anisotropy).see(material.anisotropyRotation);
  poll
    .see(material.iridescence)
    .see(material.iridescenceIOR)
    .see(filmThickness(material, 0))
    .see(filmThickness(material, 1));
  pollColor(poll, material.specularColor);
  pollColor(poll, material.attenuationColor);
  pollColor(poll, material.sheenColor);
}

function pollColor(poll: Poll, color: Color | undefined): void {
  poll.see(color?.r).see(color?.g).see(color?.b);
}
