import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parseFlags, wholeNumber } from './flags.ts';
import { expandFolders } from './inputs.ts';
import { packageFolder } from './paths.ts';
import type { Say } from './say.ts';
import { ANY_ORIGIN, type Routes, routesFor, viewerRoutes } from './served-files.ts';
import { obtainSponza } from './sponza.ts';

export const SERVE_FLAGS = ['port'] as const;
const DEFAULT_PORT = 5180;
const LOOPBACK = '127.0.0.1';

/** Only the viewer's own files get a type. A user's file must never be run as a page. */
const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.wasm': 'application/wasm',
};

interface Site {
  viewer: Routes;
  files: Routes;
  /** What the viewer opens, unless its address names a scene. */
  scenes: string[];
  /** Why there is no Sponza, if it was wanted. */
  noSponza?: string;
}

async function answer(
  site: Site,
  { method, url = '/', headers }: IncomingMessage,
  response: ServerResponse,
): Promise<unknown> {
  const refuse = (status: number, reason: string): unknown =>
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(reason);
  // Another site can point its own name at this machine, and would then be allowed to read the answers.
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? '')) return refuse(403, 'Open this page as localhost.');
  if (method !== 'GET' && method !== 'HEAD') return refuse(405, 'Files can only be read.');

  const { pathname, searchParams } = new URL(`${ANY_ORIGIN}${url}`);
  if (pathname === '/' && site.scenes.length > 0 && !searchParams.has('scene')) {
    for (const scene of site.scenes) searchParams.append('scene', scene);
    return response.writeHead(302, { location: `/?${searchParams}` }).end();
  }
  if (pathname === '/sponza.glb' && site.noSponza) return refuse(503, site.noSponza);
  const path = site.viewer.get(pathname) ?? site.files.get(pathname);
  if (!path) return refuse(404, 'There is no such file.');

  const type = (site.viewer.has(pathname) && CONTENT_TYPES[extname(path)]) || 'application/octet-stream';
  const { size } = await stat(path);
  response.writeHead(200, {
    'content-type': type,
    'content-length': size,
    'cache-control': 'no-cache',
    'x-content-type-options': 'nosniff',
  });
  return method === 'HEAD' ? response.end() : pipeline(createReadStream(path), response);
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once('error', ({ code, message }: NodeJS.ErrnoException) =>
      reject(new Error(code === 'EADDRINUSE' ? `port ${port} is in use: choose another with --port` : message)),
    );
    server.listen(port, LOOPBACK, resolve);
  });
}

/** Serves the viewer, the files and what they refer to, and nothing else. With no `port`, any that is free. */
export async function serveFiles(
  paths: string[],
  viewerFolder: string,
  port: number | undefined,
  say: Say,
): Promise<Server> {
  const inputs = await Promise.all(expandFolders(paths, say).map(routesFor));
  const site: Site = {
    viewer: viewerRoutes(viewerFolder),
    files: new Map(inputs.flatMap(({ routes }) => [...routes])),
    scenes: inputs.map(({ address }) => address),
  };
  if (!inputs.some(({ isModel }) => isModel)) {
    try {
      site.files.set('/sponza.glb', await obtainSponza(say));
    } catch (error) {
      site.noSponza = (error as Error).message;
      say(`${site.noSponza}. The viewer will show the built-in colonnade.`);
    }
  }

  const server = createServer((request, response) => {
    answer(site, request, response).catch(() =>
      response.headersSent ? response.destroy() : response.writeHead(404).end(),
    );
  });
  await (port === undefined ? listen(server, DEFAULT_PORT).catch(() => listen(server, 0)) : listen(server, port));
  return server;
}

/** It runs until the process is ended. */
export async function serve(args: string[], say: Say): Promise<never> {
  const { flags, positionals } = parseFlags(args, SERVE_FLAGS);
  const port = flags.port && wholeNumber('port', flags.port[flags.port.length - 1], 0, 65535);
  const server = await serveFiles(positionals, join(packageFolder(), 'dist'), port, say);
  console.log(`Manylight is at http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`);
  return new Promise(() => {});
}
