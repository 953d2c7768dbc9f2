import { Buffer } from "node:buffer";
import { formatByteLimit } from "../schema/format-byte-limit.ts";
import { Problem } from "../schema/problem.ts";

/** A client has this long to start sending, and must then keep up the minimum rate on average. */
const GRACE_MS = 15_000;
const MIN_BYTES_PER_MS = 8;
/** `arrayBuffer()` is the quickest way to read a body, but it needs twice the body's size in memory. */
const MAX_SINGLE_READ_BYTES = 4 * 2 ** 20;
const tooLarge = (limit: number): Problem =>
  new Problem("too-large", `The body is larger than the limit of ${formatByteLimit(limit)}`);

/** The body's `Content-Length`, if it has one. Refuses a body that is too large or compressed. */
export function declaredSize(request: Request, limit: number): number | undefined {
  const encoding = request.headers.get("content-encoding");
  if (encoding && encoding !== "identity") {
    throw new Problem("unsupported-media-type", `Send the body without Content-Encoding ${encoding}`);
  }
  const header = request.headers.get("content-length");
  const size = header && /^\d+$/.test(header) ? Number(header) : undefined;
  if (size !== undefined && size > limit) throw tooLarge(limit);
  return size;
}

function withDeadline<T>(reading: Promise<T>, deadline: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const onTimeout = (): void => reject(new Problem("timeout", "The body arrived too slowly"));
    const timer = setTimeout(onTimeout, deadline - Date.now());
    const stop = (): void => clearTimeout(timer);
    reading.then(stop, stop);
    reading.then(resolve, (cause) => reject(new Problem("bad-request", "The body was cut short", { cause })));
  });
}

/** Yields a body's chunks, and throws as soon as it passes the limit, stalls or breaks off. */
export async function* readChunks(request: Request, limit: number): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  const declared = declaredSize(request, limit);
  const reader = request.body?.getReader();
  const start = Date.now();
  let size = 0;
  while (reader) {
    const { value } = await withDeadline(reader.read(), start + GRACE_MS + size / MIN_BYTES_PER_MS);
    if (!value) break;
    size += value.length;
    if (size > limit) throw tooLarge(limit);
    yield value;
  }
  if (size < (declared ?? 0)) throw new Problem("bad-request", "The body was cut short");
}

export async function readBytes(request: Request, limit: number): Promise<Uint8Array<ArrayBuffer>> {
  const size = declaredSize(request, limit);
  if (size === undefined) {
    const { buffer, byteOffset, length } = Buffer.concat(await Array.fromAsync(readChunks(request, limit)));
    return new Uint8Array(buffer, byteOffset, length);
  }
  if (size <= MAX_SINGLE_READ_BYTES) {
    return new Uint8Array(
      await withDeadline(request.arrayBuffer(), Date.now() + GRACE_MS + size / MIN_BYTES_PER_MS),
    );
  }
  const bytes = new Uint8Array(size);
  let offset = 0;
  for await (const chunk of readChunks(request, size)) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}
