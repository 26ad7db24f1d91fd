export interface PinnedFile {
  url: string;
  bytes: number;
  sha256: string;
}

/** Sponza's licence does not let this project pass it on, so each user gets it from here. */
export const SPONZA: PinnedFile = {
  url: 'https://raw.githubusercontent.com/N8python/n8ao/d59585dc2eca8b3f13089df377f9c95c7f296f2f/example/sponza_cd.glb',
  bytes: 3_987_224,
  sha256: '28fb964e4790a74b9734d3c95eb2dd4105891005140ccffab7d8de3d4f57c1e6',
};

/** How long the server may stay silent before the network counts as down. */
const SILENCE_MS = 4000;

export async function verifyPinned(bytes: Uint8Array<ArrayBuffer>, file: PinnedFile): Promise<void> {
  if (bytes.length < file.bytes)
    throw new Error(`the file is truncated: it has ${bytes.length} of ${file.bytes} bytes`);
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
  const sha256 = Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
  if (sha256 !== file.sha256) throw new Error(`the file is not the expected one: its SHA-256 is ${sha256}`);
}

/** Downloads a file and checks its hash. */
export async function fetchPinned(file: PinnedFile, silenceMs = SILENCE_MS): Promise<Uint8Array<ArrayBuffer>> {
  const { host } = new URL(file.url);
  const abort = new AbortController();
  const step = async <Result>(work: Promise<Result>, failure: string, patience: number): Promise<Result> => {
    const timeout = setTimeout(() => abort.abort(), patience);
    try {
      return await work;
    } catch {
      throw new Error(abort.signal.aborted ? `${host} does not answer` : failure);
    } finally {
      clearTimeout(timeout);
    }
  };

  const response = await step(fetch(file.url, { signal: abort.signal }), `${host} cannot be reached`, silenceMs);
  if (!response.ok || !response.body) throw new Error(`${host} answered ${response.status}`);
  const reader = response.body.getReader();
  const bytes = new Uint8Array(file.bytes);
  let length = 0;
  for (;;) {
    const broken = `the download is truncated: it broke off after ${length} of ${file.bytes} bytes`;
    const { value } = await step(reader.read(), broken, 5 * silenceMs);
    if (!value) break;
    if (length + value.length > file.bytes) {
      abort.abort();
      throw new Error(`the file is not the expected one: it has more than ${file.bytes} bytes`);
    }
    bytes.set(value, length);
    length += value.length;
  }
  await verifyPinned(bytes.subarray(0, length), file);
  return bytes;
}
