import { IS_WORKER } from "../runtime.ts";
import { checkUrl, type OutgoingOptions, RefusedUrl } from "./check.ts";

export interface OutgoingRequest extends OutgoingOptions {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
  /** How many redirects to follow, each of them checked. With none, the redirect itself is the reply. */
  redirects?: number;
  /** For the whole exchange, with its redirects and the reply's body. */
  timeoutMs: number;
  /** The most that is read of the body, after decompression. */
  maxBytes: number;
  /** Whether a longer body is cut short. Otherwise it is a failure. */
  truncate?: boolean;
  signal?: AbortSignal | undefined;
}

export interface OutgoingReply {
  /** Where the reply came from, after any redirects, without credentials. */
  url: string;
  status: number;
  headers: Headers;
  body: Uint8Array<ArrayBuffer>;
}

/** A call that got no whole reply. The message is for the person who gave the URL. */
export class CallFailure extends Error {}

const REDIRECTS = [301, 302, 303, 307, 308];
/** The only headers that follow a redirect to another origin. */
const HARMLESS_HEADER = /^(accept(-.+)?|user-agent|if-none-match|if-modified-since)$/;

/** Moves a URL's user and password to the header that they stand for. */
function moveCredentials(url: URL, headers: Headers): void {
  if (!url.username && !url.password) return;
  const bytes = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  headers.set("authorization", `Basic ${btoa(bytes)}`);
  url.username = url.password = "";
}

/** Failures that come before anything is sent, after which another address may be tried. */
const NOT_CONNECTED = /ConnectionRefused|FailedToOpenSocket|ECONNREFUSED|E(NET|HOST)UNREACH|EADDRNOTAVAIL/;

/** Connects to an address that was checked, so that a second answer from the name's server cannot lead elsewhere. */
export async function fetchPinned(url: URL, addresses: string[], init: RequestInit): Promise<Response> {
  const [address, ...others] = addresses;
  if (address === undefined) throw new CallFailure(`The name ${url.hostname} could not be resolved`);
  const pinned = Object.assign(new URL(url), { hostname: address.includes(":") ? `[${address}]` : address });
  const headers = new Headers(init.headers);
  headers.set("host", url.host);
  const tls = pinned.hostname === url.hostname ? {} : { tls: { serverName: url.hostname } };
  try {
    return await fetch(pinned.href, { ...init, headers, ...tls });
  } catch (error) {
    if (others.length === 0 || !NOT_CONNECTED.test(String((error as { code?: string }).code))) throw error;
    return fetchPinned(url, others, init);
  }
}

async function readBody(response: Response, request: OutgoingRequest): Promise<Uint8Array<ArrayBuffer>> {
  const { maxBytes, truncate } = request;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    chunks.push(chunk);
    size += chunk.length;
    if (size <= maxBytes) continue;
    if (truncate) break;
    throw new CallFailure(`The reply is larger than ${maxBytes} bytes`);
  }
  return new Uint8Array(await new Blob(chunks).slice(0, maxBytes).arrayBuffer());
}

async function follow(first: string, request: OutgoingRequest, signal: AbortSignal): Promise<OutgoingReply> {
  const { method = "GET", body = null, redirects = 0 } = request;
  let headers = new Headers({ "user-agent": "Hallway", ...request.headers });
  for (let target = first, count = 0; ; count++) {
    const { url, addresses } = await checkUrl(target, request).catch((error: Error) => {
      throw count > 0 ? new RefusedUrl(`A redirect was not followed. ${error.message}`) : error;
    });
    moveCredentials(url, headers);
    const init: RequestInit = { method, body, headers, signal, redirect: "manual" };
    const canPin = !IS_WORKER && !request.privateUrls;
    const response = await (canPin ? fetchPinned(url, addresses, init) : fetch(url.href, init));
    const { status } = response;
    const location = REDIRECTS.includes(status) && redirects > 0 && response.headers.get("location");
    if (!location)
      return { url: url.href, status, headers: response.headers, body: await readBody(response, request) };
    await response.body?.cancel();
    if (count === redirects) throw new CallFailure(`The URL redirects more than ${redirects} times`);
    const next = URL.parse(location, url.href);
    if (next?.origin !== url.origin)
      headers = new Headers([...headers].filter(([name]) => HARMLESS_HEADER.test(name)));
    target = next?.href ?? location;
  }
}

/** Calls a URL that a user gave. It throws a `RefusedUrl` or a `CallFailure`, or else the reason of `signal`. */
export async function checkedFetch(url: string, request: OutgoingRequest): Promise<OutgoingReply> {
  const controller = new AbortController();
  const late = new CallFailure(`There was no whole reply within ${request.timeoutMs / 1000} seconds`);
  const timer = setTimeout(() => controller.abort(late), request.timeoutMs);
  const signal = AbortSignal.any([controller.signal, ...(request.signal ? [request.signal] : [])]);
  try {
    return await follow(url, request, signal);
  } catch (error) {
    if (signal.aborted) throw signal.reason;
    if (error instanceof RefusedUrl || error instanceof CallFailure) throw error;
    // Some messages quote the URL, which may hold a secret.
    const reason = (error as Error).message
      .replace(/"?https?:\/\/\S+/g, "the URL")
      .replace(/\.? For more information.*/s, "");
    throw new CallFailure(`The call failed: ${reason}`);
  } finally {
    clearTimeout(timer);
    // This closes a connection whose body was left unread.
    controller.abort();
  }
}
