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

/** The answer to HEAD, from that to GET. Left alone, Bun would say `Content-Length: 0`. */
export async function withoutBody({ body, status, headers }: Response): Promise<Response> {
  const head = new Response(null, { status, headers });
  if (!body) return head;
  const size = await sizeIfReady(body);
  if (headers.has("content-length")) return head;
  if (size === undefined) head.headers.set("transfer-encoding", "chunked");
  else head.headers.set("content-length", String(size));
  return head;
}
