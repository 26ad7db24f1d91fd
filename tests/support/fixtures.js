import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { findSponza } from '../../src/cli/sponza.ts';

/** Skips the test with a reason, or fails it in CI, where nothing may be missing. */
export function need(context, present, reason) {
  if (present) return;
  if (process.env.CI) throw new Error(reason);
  context.skip(reason);
}

export async function needSponza(context) {
  const path = await findSponza();
  need(context, path, 'Sponza is neither in MANYLIGHT_FIXTURES nor in assets/');
  return path;
}

export function needFixture(context, name) {
  const path = join(process.env.MANYLIGHT_FIXTURES ?? '', name);
  need(context, process.env.MANYLIGHT_FIXTURES && existsSync(path), `MANYLIGHT_FIXTURES does not hold ${name}`);
  return path;
}

/** A folder that lasts as long as the test file. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'manylight-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Returns its path. A plain object is written as JSON. */
export function writeInto(folder, name, contents) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(
    path,
    typeof contents === 'string' || ArrayBuffer.isView(contents) ? contents : JSON.stringify(contents),
  );
  return path;
}

/** Repeatable numbers in [0, 1). */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const mixed = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d);
    return ((mixed ^ (mixed >>> 13)) >>> 0) / 2 ** 32;
  };
}
