#!/usr/bin/env node
import { fileURLToPath } from 'node:url';
import { supervise } from './supervise.js';

supervise(fileURLToPath(new URL('../lib/cli.js', import.meta.url)), process.argv.slice(2));
