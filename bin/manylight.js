#!/usr/bin/env node
import { fileURLToPath } from 'node:url';
import { REVISION } from 'three';
import { supervise } from './supervise.js';

/** The command line uses three's loaders, which change more than the classes that the library needs. */
const OLDEST_THREE = 185;

if (Number.parseInt(REVISION, 10) >= OLDEST_THREE) {
  supervise(fileURLToPath(new URL('../lib/cli.js', import.meta.url)), process.argv.slice(2));
} else {
  console.error(
    `manylight: the command line needs three 0.${OLDEST_THREE} or later, and this project has 0.${REVISION}`,
  );
  process.exitCode = 1;
}
