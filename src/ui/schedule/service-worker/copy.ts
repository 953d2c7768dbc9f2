// The copy of the programme on this device.
import type { Bundle, CopyStatus } from "./protocol.ts";
import { ROOT, SCHEDULE, worker } from "./scope.ts";

/** Several conferences may share a host, and each minds only its own caches. */
const CACHE_PREFIX = `hallway ${SCHEDULE} `;
/** The worker's query string holds the language that the reader chose, if any. */
const CACHE = CACHE_PREFIX + worker.build + location.search;
const BUNDLE = `${SCHEDULE}/offline.json`;
const STATUS = `${SCHEDULE}/offline-status`;
const DOWNLOAD_TIMEOUT = 180_000;

const withoutQuery = (url: string): string => url.replace(/[?#].*/, "");

export const readFile = (url: string): Promise<Response | undefined> =>
  caches.match(withoutQuery(url), { cacheName: CACHE, ignoreVary: true });

export const readStatus = async (): Promise<CopyStatus | undefined> => (await readFile(STATUS))?.json();

export const readBundle = async (): Promise<Bundle | undefined> => (await readFile(BUNDLE))?.json();

/** The whole of a file, or nothing if the one in the copy is still right. */
async function download(url: string): Promise<Response | undefined> {
  const tag = (await readFile(url))?.headers.get("etag");
  const response = await fetch(url, {
    cache: "no-cache",
    // A redirect leads to something else, such as the login page of a venue's network.
    redirect: "error",
    headers: tag ? { "if-none-match": tag } : {},
    signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT),
  });
  if (response.status === 304) return undefined;
  if (!response.ok || /private|no-store/.test(response.headers.get("cache-control") ?? ""))
    throw new Error(`${url} gave ${response.status}, or is not public`);
  return new Response(await response.blob(), response);
}

/** Nothing is stored until everything has arrived, so a connection that breaks leaves the old copy whole. */
async function downloadAll(): Promise<void> {
  const checked = Date.now();
  const newBundle = await download(BUNDLE + location.search);
  const bundle: Bundle = await (newBundle?.clone().json() ?? readBundle());
  const urls = bundle.files.map((path) => ROOT + path);
  const files = await Promise.all(urls.map(download));
  const cache = await caches.open(CACHE);
  await Promise.all(files.map((file, index) => file && cache.put(withoutQuery(urls[index] as string), file)));
  if (newBundle) await cache.put(BUNDLE, newBundle);
  const tag = (await readFile(BUNDLE))?.headers.get("etag") ?? "";
  await cache.put(STATUS, Response.json({ checked, tag } satisfies CopyStatus));
}

let running: Promise<void> | undefined;

export function updateCopy(): Promise<void> {
  running ??= downloadAll().finally(() => {
    running = undefined;
  });
  return running;
}

export async function deleteOlderCopies(): Promise<void> {
  const names = (await caches.keys()).filter((name) => name.startsWith(CACHE_PREFIX) && name !== CACHE);
  await Promise.all(names.map((name) => caches.delete(name)));
}
