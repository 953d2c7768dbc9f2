import { challenges } from "./admit.ts";
import type { HeaderList } from "./cors.ts";
import { gzipTag, matchesTag } from "./etag.ts";
import type { Exchange } from "./exchange.ts";
import { acceptsGzip } from "./negotiate.ts";
import { type Problem, TITLES } from "./problem.ts";
import type { Rendered } from "./rendered.ts";

const VARY = "Accept, Accept-Encoding, Authorization";

/** The headers of every reply. */
export function commonHeaders({ site, request, caller }: Exchange, id: string): HeaderList {
  const headers: HeaderList = {
    vary: VARY + site.cors.vary,
    "cache-control": caller.id === null ? "no-cache" : "private, no-cache",
    "x-content-type-options": "nosniff",
    "x-request-id": id,
  };
  site.cors.add(request, headers);
  return headers;
}

/** RFC 9110, 13.2.2: the date counts only when no tag is given. */
export function isFresh({ headers }: Request, tag: string | undefined, modified: number | null): boolean {
  const tags = headers.get("if-none-match");
  if (tags) return tag !== undefined && matchesTag(tags, tag);
  return modified !== null && Date.parse(headers.get("if-modified-since") ?? "") >= modified * 1000;
}

let lastDate = { seconds: 0, text: "" };

function httpDate(seconds: number): string {
  if (seconds !== lastDate.seconds) lastDate = { seconds, text: new Date(seconds * 1000).toUTCString() };
  return lastDate.text;
}

export function send(
  { request }: Exchange,
  reply: Rendered,
  headers: HeaderList,
  modified: number | null,
): Response | Promise<Response> {
  const { status, tag, body } = reply;
  const head = request.method === "HEAD";
  const gzip = reply.large && !head && acceptsGzip(request);
  if (tag) headers.etag = gzip ? gzipTag(tag) : tag;
  if (modified !== null) headers["last-modified"] = httpDate(modified);
  if (status === 200 && (head || request.method === "GET") && isFresh(request, tag, modified)) {
    return new Response(null, { status: 304, headers });
  }
  Object.assign(headers, reply.headers);
  if (head && body) headers["content-length"] = String(new Blob([body]).size);
  if (!gzip) return new Response(body, { status, headers });
  headers["content-encoding"] = "gzip";
  // Without "manual", Workers would compress the bytes a second time.
  const init = { status, headers, encodeBody: "manual" };
  const bytes = reply.gzipped();
  return bytes instanceof Promise
    ? bytes.then((done) => new Response(done, init))
    : new Response(bytes, init);
}

/** A handler's own response, with the common headers that it does not set. */
export function adopt(response: Response, common: HeaderList): Response {
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(common)) if (!headers.has(name)) headers.set(name, value);
  return new Response(response.body, { status: response.status, headers });
}

export async function sendProblem(
  exchange: Exchange,
  problem: Problem,
  common: HeaderList,
): Promise<Response> {
  const { status, kind, message, members } = problem;
  const headers = new Headers({
    ...common,
    "cache-control": "no-store",
    "content-type": "application/problem+json",
    ...problem.headers,
  });
  // A scheme may need the database for its challenge; the refusal stands without one.
  for (const challenge of await challenges(exchange, problem).catch(() => []))
    headers.append("www-authenticate", challenge);
  const body = {
    type: `${exchange.root}/problems/${kind}`,
    title: TITLES[status],
    status,
    detail: message,
    instance: pathOf(exchange.request),
    ...(status >= 500 && { request_id: common["x-request-id"] }),
    ...members,
  };
  return new Response(JSON.stringify(body), { status, headers });
}

/** Not through `URL`, which is slow, and throws for a request with no `Host`. */
export function pathOf({ url }: Request): string {
  const end = url.indexOf("?");
  return url.slice(url.startsWith("/") ? 0 : url.indexOf("/", 8), end < 0 ? undefined : end);
}
