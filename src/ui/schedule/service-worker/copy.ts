// The copy of the programme on this device.
import type { Bundle, CopyStatus } from "./protocol.ts";
import { ROOT, SCHEDULE } from "./scope.ts";

/** Several conferences may share a host, and each minds only its own cache. */
const CACHE = `hallway ${SCHEDULE}`;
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
async function downloadAll(lang: string | undefined): Promise<void> {
  const checked = Date.now();
  const newBundle = await download(lang ? `${BUNDLE}?lang=${encodeURIComponent(lang)}` : BUNDLE);
  const bundle: Bundle = await (newBundle?.clone().json() ?? readBundle());
  const urls = bundle.files.map((path) => ROOT + path);
  const files = await Promise.all(urls.map(download));
  const cache = await caches.open(CACHE);
  await Promise.all(files.map((file, index) => file && cache.put(withoutQuery(urls[index] as string), file)));
  if (newBundle) await cache.put(BUNDLE, newBundle);
  const tag = (await readFile(BUNDLE))?.headers.get("etag") ?? "";
  await cache.put(STATUS, Response.json({ checked, tag, lang } satisfies CopyStatus));
}

let queue: Promise<unknown> = Promise.resolve();

/** Downloads the programme, unless the copy is in that language and was checked at `since` or later. */
export async function updateCopy(lang: string | undefined, since: number): Promise<void> {
  async function isCurrent(): Promise<boolean> {
    const status = await readStatus();
    return !!status && status.lang === lang && status.checked >= since && status.checked <= Date.now();
  }
  if (await isCurrent()) return;
  // A download that is under way may be in another language, or have begun before an edit.
  const turn = queue.then(async () => ((await isCurrent()) ? undefined : downloadAll(lang)));
  queue = turn.catch(() => undefined);
  return turn;
}
