// A react-three-fiber app. <Manylight /> is all that it adds.

import { Canvas, useFrame, useThree } from '@react-three/fiber';
import { attach } from 'manylight/three';
import { type ReactNode, StrictMode, useEffect, useRef } from 'react';
import { createRoot } from 'react-dom/client';
import { Color, type Group, WebGPURenderer } from 'three/webgpu';

function Manylight(): ReactNode {
  const { gl, scene } = useThree();
  useEffect(() => {
    const attaching = attach(gl as unknown as WebGPURenderer, scene);
    return () => void attaching.then((manylight) => manylight.dispose());
  }, [gl, scene]);
  return null;
}

/** Evenly spaced angles, each with its point on a circle. */
const ring = (count: number, radius: number, height: number) =>
  Array.from({ length: count }, (_, i) => {
    const angle = (2 * Math.PI * i) / count;
    return { angle, position: [radius * Math.cos(angle), height, radius * Math.sin(angle)] as const };
  });

function Lamps(): ReactNode {
  const group = useRef<Group>(null);
  useFrame((_, seconds) => group.current?.rotateY(0.2 * seconds));
  return (
    <group ref={group}>
      {ring(48, 2, 3).map(({ angle, position }, i) => (
        <pointLight
          key={angle}
          position={position}
          color={new Color().setHSL(angle / (2 * Math.PI), 0.9, 0.6)}
          intensity={i % 16 === 0 ? 90 : 1.5}
        />
      ))}
    </group>
  );
}

function App(): ReactNode {
  return (
    <Canvas
      camera={{ position: [0, 8, 11], fov: 45 }}
      gl={({ canvas }) => new WebGPURenderer({ canvas: canvas as HTMLCanvasElement }).init()}
    >
      <Manylight />
      <Lamps />
      <mesh rotation-x={-Math.PI / 2}>
        <circleGeometry args={[14, 64]} />
        <meshStandardMaterial color="#9a968f" roughness={0.6} />
      </mesh>
      {ring(12, 4, 0.75).map(({ angle, position }) => (
        <mesh key={angle} position={position} rotation-y={-angle}>
          <boxGeometry args={[0.5, 1.5, 0.5]} />
          <meshStandardMaterial />
        </mesh>
      ))}
    </Canvas>
  );
}

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
