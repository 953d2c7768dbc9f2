import { Buffer } from "node:buffer";
import { createHash, type Hash } from "node:crypto";
import { MULTIPART, mediaTypeOf } from "../../engine/formats/media-types.ts";
import { readChunks } from "../../engine/http/body.ts";
import { parseParameters } from "../../engine/http/multipart.ts";
import type { RequestContext } from "../../engine/http/request-context.ts";

/** A body of this size is read before the handler runs, so it counts even if the handler never reads it. */
const READ_AHEAD_BYTES = 2 ** 20;

/** What tells one request from another. */
export interface Fingerprint {
  /** The digest of the method, the URL and the body's type. */
  head: string;
  /** The body's digest and size, or null if the handler did not read all of it. */
  body: string | null;
  size: number;
}

/** Takes a request's fingerprint as its body passes, so that an upload is not held in memory. */
export class Fingerprinter implements Fingerprint {
  readonly head: string;
  body: string | null = null;
  size = 0;
  readonly #hash: Hash;
  readonly #chunks: AsyncGenerator<Uint8Array>;
  /** A client picks a new boundary each time it sends a form, so the digest leaves it out. */
  readonly #boundary: Buffer | undefined;
  /** The last bytes, which may be the start of a boundary. */
  #held = Buffer.alloc(0);

  /** The key is stored only as a hash, so as a salt it keeps a password in the body from being guessed. */
  constructor({ request, url, version }: RequestContext, key: string) {
    const header = request.headers.get("content-type") ?? "";
    const type = mediaTypeOf(header);
    const boundary = type === MULTIPART && parseParameters(header).get("boundary");
    const head = [key, request.method, url.pathname, url.search, version, type];
    this.#hash = createHash("sha256").update(JSON.stringify(head));
    this.head = createHash("sha256").update(JSON.stringify(head)).digest("base64url");
    this.#boundary = boundary ? Buffer.from(`--${boundary}`) : undefined;
    this.#chunks = readChunks(request, Number.POSITIVE_INFINITY);
  }

  #add(bytes: Uint8Array): void {
    this.#hash.update(bytes);
    this.size += bytes.length;
  }

  #addWithout(boundary: Buffer, chunk: Uint8Array): void {
    let rest = Buffer.concat([this.#held, chunk]);
    for (let at = rest.indexOf(boundary); at >= 0; at = rest.indexOf(boundary)) {
      this.#add(rest.subarray(0, at + 2));
      rest = rest.subarray(at + boundary.length);
    }
    const certain = Math.max(0, rest.length - boundary.length);
    this.#add(rest.subarray(0, certain));
    this.#held = rest.subarray(certain);
  }

  async #next(): Promise<Uint8Array | undefined> {
    if (this.body !== null) return undefined;
    const { value } = await this.#chunks.next();
    if (!value) {
      this.#add(this.#held);
      this.body = this.#hash.digest("base64url");
    } else if (this.#boundary) this.#addWithout(this.#boundary, value);
    else this.#add(value);
    return value;
  }

  /** The same request, for the handler to read. */
  async pass({ url, method, headers, signal }: Request): Promise<Request> {
    const ahead: Uint8Array[] = [];
    for (let size = 0; size <= READ_AHEAD_BYTES; ) {
      const chunk = await this.#next();
      if (!chunk)
        return new Request(url, { method, headers, signal, body: size > 0 ? Buffer.concat(ahead) : null });
      ahead.push(chunk);
      size += chunk.length;
    }
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const chunk = ahead.shift() ?? (await this.#next());
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    };
    const body = new ReadableStream({ pull }, { highWaterMark: 0 });
    return new Request(url, { method, headers, signal, body });
  }

  /** Whether this is the same request as an earlier one. It reads no more of the body than that one had. */
  async matches(earlier: Fingerprint): Promise<boolean> {
    if (this.head !== earlier.head) return false;
    if (earlier.body === null) return true;
    while (this.body === null && this.size <= earlier.size) await this.#next();
    return this.body === earlier.body;
  }
}
