import { GUEST } from "../schema/access.ts";
import { asProblem } from "../storage/index.ts";
import { challenges } from "./authorise.ts";
import type { LastChange } from "./cache.ts";
import { checkReadConditions, isFresh } from "./conditions.ts";
import type { HeaderList } from "./cors.ts";
import { gzipTag } from "./etag.ts";
import { detailsOf, isHttpException, type ProblemDetails, titleOf } from "./http-exception.ts";
import { acceptsGzip } from "./negotiate.ts";
import type { RenderedReply } from "./rendered.ts";
import type { RequestContext } from "./request-context.ts";

const VARY = "Accept, Accept-Encoding, Authorization";

/** The headers of every reply. */
export function commonHeaders({ app: site, request, caller }: RequestContext, id: string): HeaderList {
  const headers: HeaderList = {
    vary: VARY + site.cors.vary,
    "cache-control": caller === GUEST ? "no-cache" : "private, no-cache",
    "x-content-type-options": "nosniff",
    "x-request-id": id,
  };
  site.cors.add(request, headers);
  return headers;
}

let lastDate = { seconds: 0, text: "" };

function httpDate(seconds: number): string {
  if (seconds !== lastDate.seconds) lastDate = { seconds, text: new Date(seconds * 1000).toUTCString() };
  return lastDate.text;
}

/** A 304 has the headers of its 200, but for those that describe the body (RFC 9110, 15.4.5). */
function notModified(headers: HeaderList | Headers): Response {
  const response = new Response(null, { status: 304, headers });
  for (const name of ["type", "length", "encoding", "language"]) response.headers.delete(`content-${name}`);
  return response;
}

export function send(
  { request }: RequestContext,
  reply: RenderedReply,
  headers: HeaderList,
  moment: LastChange | undefined,
): Response | Promise<Response> {
  const { status, body } = reply;
  const modified = moment?.modified ?? null;
  const head = request.method === "HEAD";
  const gzip = reply.large && acceptsGzip(request);
  const tag = reply.headers.etag ?? reply.tag;
  if (modified !== null) headers["last-modified"] = httpDate(modified);
  const { vary } = headers;
  Object.assign(headers, reply.headers);
  if (reply.headers.vary) headers.vary = `${vary}, ${reply.headers.vary}`;
  if (tag) headers.etag = gzip ? gzipTag(tag) : tag;
  if (status === 200 && (head || request.method === "GET")) {
    checkReadConditions(request, tag, moment?.second ?? undefined);
    if (isFresh(request, tag, modified)) return notModified(headers);
  }
  if (gzip) headers["content-encoding"] = "gzip";
  const respond = (content: string | Blob | null): Response => {
    if (head && content !== null) headers["content-length"] = String(new Blob([content]).size);
    // Without "manual", Workers would compress the bytes a second time.
    const init = gzip ? { status, headers, encodeBody: "manual" } : { status, headers };
    return new Response(head ? null : content, init);
  };
  const content = gzip ? reply.gzipped() : body;
  return content instanceof Promise ? content.then(respond) : respond(content);
}

/** A handler's own response, with the common headers that it does not set. */
export function withDefaultHeaders(response: Response, common: HeaderList): Response {
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(common)) if (!headers.has(name)) headers.set(name, value);
  if (common.vary && response.headers.has("vary")) headers.append("vary", common.vary);
  return new Response(response.body, { status: response.status, headers });
}

/** The reply to whatever was thrown. The cause of a failure is kept for the log. */
export function sendError(
  context: RequestContext,
  error: unknown,
  common: HeaderList,
): Response | Promise<Response> {
  const problem = isHttpException(error) ? detailsOf(error) : asProblem(error);
  if (problem.status >= 500) context.failure = problem.cause ?? problem.message;
  const bringsResponse = isHttpException(error) && (error.res !== undefined || error.status < 400);
  return bringsResponse
    ? withDefaultHeaders(error.getResponse(), { ...common, "cache-control": "no-store" })
    : sendProblem(context, problem, common);
}

async function sendProblem(
  context: RequestContext,
  problem: ProblemDetails,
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
  for (const challenge of await challenges(context, problem).catch(() => []))
    headers.append("www-authenticate", challenge);
  const body = {
    type: kind ? `${context.root}/problems/${kind}` : "about:blank",
    title: titleOf(status),
    status,
    detail: message,
    instance: pathOf(context.request),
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
