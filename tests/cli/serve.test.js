import { get } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serveFiles } from '../../src/cli/serve.ts';
import { scratchFolder, writeInto } from '../support/fixtures.js';
import { panelFiles, skyHdr } from '../support/gltf.js';

const scratch = scratchFolder();
const file = (name, contents) => writeInto(scratch, name, contents);
file('site/index.html', '<h1>viewer</h1>');
file('kit/models/secret.txt', 'private');
const [model] = panelFiles(
  'kit/models/my model.gltf',
  ['kit/models/a#1.bin', 'a#1.bin'],
  ['kit/b.html', '../b.html'],
).map((each) => file(...each));
const start = (paths, port = 0) => serveFiles(paths, join(scratch, 'site'), port, () => {});

/** `fetch` would tidy the path, and not let the host be set. */
function request(server, path, headers) {
  return new Promise((resolve) =>
    get({ host: '127.0.0.1', port: server.address().port, path, headers }, (response) => resolve(response.resume())),
  );
}

test('it serves the viewer, the files and what they refer to, on loopback, and nothing else', async ({
  onTestFinished,
}) => {
  const server = await start([model, file('sky.hdr', skyHdr([1, 1, 1]))]);
  onTestFinished(() => server.close());
  expect(server.address().address).toBe('127.0.0.1');
  const { location } = (await request(server, '/?lights=5')).headers;
  const parameters = new URL(location, 'http://localhost').searchParams;
  expect([parameters.get('lights'), ...parameters.getAll('scene')]).toEqual([
    '5',
    'files/0/_/my%20model.gltf',
    'files/1/sky.hdr',
  ]);
  expect((await request(server, location)).headers['content-type']).toContain('text/html');

  for (const path of ['/files/0/_/my%20model.gltf', '/files/0/_/a%231.bin', '/files/0/b.html', '/files/1/sky.hdr'])
    expect(await request(server, path), path).toMatchObject({
      statusCode: 200,
      headers: { 'content-type': 'application/octet-stream' },
    });
  for (const path of [
    '/files/0/_/secret.txt',
    '/files/0/_/',
    '/../kit/models/secret.txt',
    '/files/0/_/..%2fmodels%2fsecret.txt',
    '/sponza.glb',
    '//',
    '/%',
  ])
    expect((await request(server, path)).statusCode, path).toBe(404);
  expect((await request(server, '/files/1/sky.hdr', { host: 'other.example' })).statusCode).toBe(403);
  await expect(start([model], server.address().port)).rejects.toThrow('is in use');
});

test('a bad file is refused before anything is served', async () => {
  await expect(start([join(scratch, 'absent.glb')])).rejects.toThrow('there is no such file');
  await expect(start([file('page.gltf', '<html>')])).rejects.toThrow('this is an HTML');
});
