// What the two ends of the exchange with three's materials share.

import { diffuseColor, metalness, mix, transmission, wgslFn } from 'three/tsl';
import type { Node } from 'three/webgpu';
import { ShaderLinker } from '../gpu/linker.ts';
import { shaderSources } from '../gpu/shaders.ts';
import type { HostMaterial } from './roles.ts';

/** The first function of a file in shaders/hosted/, for three to call. What it imports follows it in the text. */
export function shaderFunction<Type>(name: string): (inputs: Record<string, Node>) => Node<Type> {
  let call: ReturnType<typeof wgslFn> | undefined;
  return (inputs) => {
    if (!call) {
      const { code } = new ShaderLinker(shaderSources).link({ shader: `hosted/${name}`, conditions: { half: false } });
      const start = code.indexOf(`fn ${name}(`);
      call = wgslFn(`${code.slice(start)}\n${code.slice(0, start)}`);
    }
    return call(inputs) as Node<Type>;
  };
}

export const transmits = (material: HostMaterial): boolean =>
  Boolean(material.transmission || material.transmissionNode);

/** The colour that Manylight lights. three adds what passes through glass, so that share is left out. */
export function baseColorOf(material: HostMaterial): Node<'vec3'> {
  return transmits(material) ? diffuseColor.rgb.mul(mix(transmission.oneMinus(), 1, metalness)) : diffuseColor.rgb;
}
