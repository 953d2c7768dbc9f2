import { Problem } from "../schema/problem.ts";
import { sizeText } from "../schema/size-text.ts";

/** A body has this long to start, and must then keep to the rate on average. */
const GRACE_MS = 15_000;
const BYTES_PER_MS = 8;
/** `arrayBuffer()` is the quickest way to read a body, but holds a larger one twice over. */
const SMALL_BYTES = 4 * 2 ** 20;
const tooLarge = (limit: number): Problem =>
  new Problem("too-large", `The body is larger than the limit of ${sizeText(limit)}`);

/** The declared size of a body, once it is known to be within the limit. */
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

function inTime<T>(reading: Promise<T>, deadline: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const late = (): void => reject(new Problem("timeout", "The body arrived too slowly"));
    const timer = setTimeout(late, deadline - Date.now());
    const broken = (cause: unknown): void =>
      reject(new Problem("bad-request", "The body was cut short", { cause }));
    reading.then(resolve, broken).finally(() => clearTimeout(timer));
  });
}

/** A body's chunks, which fail as soon as they pass the limit, stall or break off. */
export async function* chunksOf(request: Request, limit: number): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  const declared = declaredSize(request, limit);
  const reader = request.body?.getReader();
  const start = Date.now();
  let size = 0;
  while (reader) {
    const { value } = await inTime(reader.read(), start + GRACE_MS + size / BYTES_PER_MS);
    if (!value) break;
    size += value.length;
    if (size > limit) throw tooLarge(limit);
    yield value;
  }
  if (size < (declared ?? 0)) throw new Problem("bad-request", "The body was cut short");
}

export function concat(chunks: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

export async function bytesOf(request: Request, limit: number): Promise<Uint8Array<ArrayBuffer>> {
  const size = declaredSize(request, limit);
  if (size === undefined) return concat(await Array.fromAsync(chunksOf(request, limit)));
  if (size <= SMALL_BYTES) {
    return new Uint8Array(await inTime(request.arrayBuffer(), Date.now() + GRACE_MS + size / BYTES_PER_MS));
  }
  const bytes = new Uint8Array(size);
  let offset = 0;
  for await (const chunk of chunksOf(request, size)) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}
