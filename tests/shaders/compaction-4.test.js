import { testCompactionAtWidth } from '../support/compaction-suite.js';

await testCompactionAtWidth(4);
