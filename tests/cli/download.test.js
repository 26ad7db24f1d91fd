import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { obtainSponza } from '../../src/cli/sponza.ts';
import { fetchPinned } from '../../src/content/sponza-source.ts';
import { scratchFolder } from '../support/fixtures.js';

const model = Buffer.alloc(100_000, 'a model');
const ROUTES = {
  '/good': (response) => response.end(model),
  '/short': (response) => response.end(model.subarray(0, 5000)),
  '/broken': (response) =>
    response
      .writeHead(200, { 'content-length': model.length })
      .write(model.subarray(0, 5000), () => response.destroy()),
  '/wrong': (response) => response.end(Buffer.alloc(model.length, 'another')),
  '/long': (response) => response.end(Buffer.concat([model, model])),
  '/missing': (response) => response.writeHead(404).end(),
  '/silent': () => {},
};
let requests = 0;
const server = createServer((request, response) => {
  requests++;
  ROUTES[request.url](response);
});
await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
afterAll(() => server.close().closeAllConnections());

const scratch = scratchFolder();
const quiet = () => {};
const placesFor = (route, name = route) => ({
  fixtures: undefined,
  cache: join(scratch, name, 'sponza.glb'),
  source: {
    url: `http://127.0.0.1:${server.address().port}/${route}`,
    bytes: model.length,
    sha256: createHash('sha256').update(model).digest('hex'),
  },
});

test('a good download is announced, cached, and not repeated', async () => {
  const places = placesFor('good');
  const said = [];
  expect(readFileSync(await obtainSponza((line) => said.push(line), places)).equals(model)).toBe(true);
  const before = requests;
  await obtainSponza((line) => said.push(line), places);
  expect(requests).toBe(before);
  expect(said).toEqual([expect.stringContaining('Downloading Sponza')]);
  expect(readdirSync(dirname(places.cache))).toEqual(['sponza.glb']);
});

test('a damaged cache is replaced', async () => {
  const places = placesFor('good', 'damaged');
  mkdirSync(dirname(places.cache));
  writeFileSync(places.cache, model.subarray(0, 10));
  expect(readFileSync(await obtainSponza(quiet, places)).equals(model)).toBe(true);
});

test('the fixtures come first', async () => {
  mkdirSync(join(scratch, 'scenes'));
  writeFileSync(join(scratch, 'scenes', 'sponza.glb'), model);
  expect(await obtainSponza(quiet, { ...placesFor('missing'), fixtures: scratch })).toBe(
    join(scratch, 'scenes', 'sponza.glb'),
  );
});

test.each([
  ['short', 'truncated'],
  ['broken', 'truncated'],
  ['wrong', 'SHA-256'],
  ['long', 'more than 100000 bytes'],
  ['missing', '404'],
])('a %s file is refused, and nothing is kept', async (route, cause) => {
  const places = placesFor(route);
  await expect(obtainSponza(quiet, places)).rejects.toThrow(cause);
  expect(existsSync(dirname(places.cache))).toBe(false);
});

test('a server that never answers is given up on', async () => {
  await expect(fetchPinned(placesFor('silent').source, 100)).rejects.toThrow('does not answer');
});
