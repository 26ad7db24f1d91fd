import type { Plugin } from 'vite';

/** three-gpu-pathtracer needs three-mesh-bvh 0.9, while the renderer and the ray benchmark use 0.10. */
export function pathTracerPeers(): Plugin {
  return {
    name: 'manylight:peers',
    enforce: 'pre',
    config: () => ({ ssr: { noExternal: ['three-gpu-pathtracer', 'three-mesh-bvh-0.9'] } }),
    resolveId(source, importer) {
      if (!importer?.includes('three-gpu-pathtracer') || !/^three-mesh-bvh(\/|$)/.test(source)) return undefined;
      return this.resolve(source.replace('three-mesh-bvh', 'three-mesh-bvh-0.9'), importer);
    },
  };
}
