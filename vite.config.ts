import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { bundledImports } from './tools/vite/bundled.ts';
import { pathTracerPeers } from './tools/vite/peers.ts';
import { serveSponza } from './tools/vite/sponza.ts';

export default defineConfig({
  base: './',
  appType: 'mpa',
  // The examples import the library by its name, as its users do.
  resolve: {
    alias: {
      'manylight/three': fileURLToPath(new URL('src/three/index.ts', import.meta.url)),
      manylight: fileURLToPath(new URL('src/index.ts', import.meta.url)),
    },
  },
  plugins: [bundledImports(), serveSponza(), pathTracerPeers()],
  // three's loaders find their decoders beside their own files, so those must stay where they are.
  optimizeDeps: { exclude: ['three'] },
  build: { target: 'es2022', chunkSizeWarningLimit: 1000 },
});
