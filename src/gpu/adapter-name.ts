/** In order, since a user agent also names the browsers and systems that it descends from. */
const BROWSERS = { Firefox: /Firefox|FxiOS/, Edge: /Edg/, Chrome: /Chrome|CriOS/, Safari: /Safari/, Deno: /Deno/ };
const SYSTEMS = { Android: /Android/, iOS: /iPhone|iPad/, macOS: /Macintosh/, Windows: /Windows/, Linux: /Linux/ };

/** Firefox tells a page nothing of its adapter. The name then says where it runs, which decides the shader compiler. */
export function nameAdapter(info: Partial<GPUAdapterInfo> = {}, userAgent = ''): string {
  const given = info.description || [info.vendor, info.architecture, info.device].filter(Boolean).join(' ');
  if (given) return given;
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (patterns) => Object.entries(patterns).find(([, pattern]) => pattern.test(userAgent))?.[0],
  );
  const kind = info.isFallbackAdapter ? 'software adapter' : 'unnamed GPU';
  return [kind, browser && `in ${browser}`, system && `on ${system}`].filter(Boolean).join(' ');
}
