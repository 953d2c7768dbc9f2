import { acceptsGzip } from "../accept.ts";
import { andThen } from "../and-then.ts";
import type { Middleware } from "../request-context.ts";
import { replaceResponse } from "../send.ts";

/** A handler's body is measured only if it is already in memory: a stream may be huge, or never end. */
const MAX_MEASURED_BYTES = 8 * 2 ** 20;

async function measureIfInMemory(body: ReadableStream<Uint8Array>): Promise<number | undefined> {
  const reader = body.getReader();
  const nextTick = new Promise<undefined>((resolve) => setTimeout(resolve, 0));
  try {
    for (let size = 0; size <= MAX_MEASURED_BYTES; ) {
      const chunk = await Promise.race([reader.read(), nextTick]);
      if (!chunk) break;
      if (chunk.done) return size;
      size += chunk.value.length;
    }
    return undefined;
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** Cloudflare compresses these types itself, so we cannot know the length that it will send. */
const EDGE_COMPRESSED = /^(text\/(html|plain|css|xml|javascript)|application\/(json|xml|javascript))\b/;

const isCompressedLater = (request: Request, headers: Headers): boolean =>
  acceptsGzip(request) &&
  "cf" in request &&
  !headers.has("content-encoding") &&
  EDGE_COMPRESSED.test(headers.get("content-type") ?? "");

async function withoutBody(request: Request, { body, status, headers }: Response): Promise<Response> {
  const response = new Response(null, { status, headers });
  const size = body && (await measureIfInMemory(body));
  if (isCompressedLater(request, headers)) {
    response.headers.delete("content-length");
  } else if (body && !headers.has("content-length")) {
    if (size === undefined) response.headers.set("transfer-encoding", "chunked");
    else response.headers.set("content-length", String(size));
  }
  return response;
}

/** Gives a reply to HEAD the length that GET would have. Left alone, Bun would say `Content-Length: 0`. */
export const head: Middleware = (c, next) => {
  if (c.req.method !== "HEAD") return next();
  return andThen(next(), async () => replaceResponse(c, await withoutBody(c.req.raw, c.res)));
};
