import { acceptsGzip } from "./negotiate.ts";

/** A handler's body is measured only if it is already in memory: a stream may be huge, or never end. */
const MEASURE_BYTES = 8 * 2 ** 20;

async function sizeIfReady(body: ReadableStream<Uint8Array>): Promise<number | undefined> {
  const reader = body.getReader();
  const waiting = new Promise<undefined>((resolve) => setTimeout(resolve, 0));
  try {
    for (let size = 0; size <= MEASURE_BYTES; ) {
      const chunk = await Promise.race([reader.read(), waiting]);
      if (!chunk) break;
      if (chunk.done) return size;
      size += chunk.value.length;
    }
    return undefined;
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** Those of our types that Cloudflare compresses by itself, after which only it knows the length. */
const EDGE_COMPRESSED = /^(text\/(html|plain|css|xml|javascript)|application\/(json|xml|javascript))\b/;

const isCompressedLater = (request: Request, headers: Headers): boolean =>
  acceptsGzip(request) &&
  "cf" in request &&
  !headers.has("content-encoding") &&
  EDGE_COMPRESSED.test(headers.get("content-type") ?? "");

/** The answer to HEAD, from that to GET. Left alone, Bun would say `Content-Length: 0`. */
export async function withoutBody(request: Request, { body, status, headers }: Response): Promise<Response> {
  const head = new Response(null, { status, headers });
  const size = body && (await sizeIfReady(body));
  if (isCompressedLater(request, headers)) {
    head.headers.delete("content-length");
  } else if (body && !headers.has("content-length")) {
    if (size === undefined) head.headers.set("transfer-encoding", "chunked");
    else head.headers.set("content-length", String(size));
  }
  return head;
}
