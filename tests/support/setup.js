import fc from 'fast-check';
import { installWebPlatform } from '../../src/cli/web-platform.ts';

fc.configureGlobal({ seed: 20201, numRuns: 60 });
installWebPlatform();
// No test, and no process that a test starts, may download from an outside host.
process.env.MANYLIGHT_SPONZA_URL = 'http://127.0.0.1:1/sponza.glb';
