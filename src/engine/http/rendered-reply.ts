import { crc32 } from "node:zlib";
import type { Reply } from "../formats/endpoint.ts";
import { Gzipped } from "../schema/gzipped.ts";
import type { Awaitable } from "./and-then.ts";
import { buildTag } from "./conditions.ts";
import type { HeaderList } from "./cors.ts";

/** A smaller reply fits in the first packets that are sent, so compression gains little. */
const MIN_COMPRESSED_BYTES = 8192;

/** Roughly what the headers and the objects of a kept reply take. */
const OVERHEAD_BYTES = 2048;

type Content = string | Uint8Array<ArrayBuffer>;

const withCharset = (type: string): string => (/^text\/|\/xml$/.test(type) ? `${type}; charset=utf-8` : type);

/** A reply that can be sent many times. Its tag and its compressed form are computed once. */
export class RenderedReply {
  readonly status: number;
  readonly headers: HeaderList;
  readonly tag: string | undefined;
  readonly isLarge: boolean;
  /** It is null for a reply that has none, and while only the compressed form is kept. */
  #body: Content | Blob | null;
  #size: number | undefined;
  /** Whether it is in the cache. */
  isRetained = false;
  /** The headers that it was last sent with, and what they depended on. */
  lastSent: { variant: unknown[]; headers: Headers } | undefined;
  readonly #state: string | undefined;
  #gzipped: Awaitable<Blob> | undefined;
  /** A body that came compressed, until a client wants it plain. */
  #packed: Gzipped | undefined;
  /** The CRC of such a body, whose tag cannot be made again from its bytes. */
  #crc: number | undefined;

  constructor(
    status: number,
    headers: HeaderList,
    body: Content | Gzipped | null,
    isTagged: boolean,
    state?: string,
  ) {
    this.status = status;
    this.headers = headers;
    this.#state = state;
    if (body instanceof Gzipped) {
      [this.#body, this.#packed, this.#size, this.#crc] = [null, body, body.size, body.crc];
      this.#gzipped = new Blob([body.bytes]);
      this.tag = buildTag(body.digest);
      this.isLarge = body.size >= MIN_COMPRESSED_BYTES;
      return;
    }
    this.#body = body;
    this.tag = isTagged && body !== null ? buildTag(body, state) : undefined;
    this.isLarge = (body?.length ?? 0) >= MIN_COMPRESSED_BYTES;
  }

  static from(reply: Reply, negotiatedType: string, isRead: boolean): RenderedReply {
    const { status = 200, body = reply.gzipped ?? null, type = negotiatedType, state } = reply;
    // Names are put in lower case so that they replace the common headers.
    const headers: HeaderList = {};
    for (const [name, value] of Object.entries(reply.headers ?? {})) headers[name.toLowerCase()] = value;
    if (body !== null) headers["content-type"] ??= withCharset(type);
    return new RenderedReply(status, headers, body, Boolean(state) || (isRead && status === 200), state);
  }

  /** A copy with another body, or this reply itself if the body is the same. */
  withBody(body: Uint8Array<ArrayBuffer>): RenderedReply {
    if (this.size === undefined && body.length === 0) return this;
    if (this.#crc !== undefined && this.size === body.length && this.#crc === crc32(body)) return this;
    const copy = new RenderedReply(this.status, this.headers, body, this.tag !== undefined, this.#state);
    return copy.tag !== undefined && copy.tag === this.tag ? this : copy;
  }

  /** The body's length in bytes, if it has one. */
  get size(): number | undefined {
    if (this.#body !== null) this.#size ??= new Blob([this.#body]).size;
    return this.#size;
  }

  /**
   * Makes the body a blob, which responses share without a copy, or keeps only the gzip of one that is
   * over `maxPlainBytes`. Returns its memory, with room for the gzip.
   */
  async retain(maxPlainBytes: number): Promise<number> {
    this.isRetained = true;
    if (this.#body !== null) this.#body = new Blob([this.#body]);
    const plainSize = this.size ?? 0;
    if (!this.isLarge) return plainSize + OVERHEAD_BYTES;
    if (plainSize <= maxPlainBytes) return Math.ceil(plainSize * 1.5) + OVERHEAD_BYTES;
    const { size } = await this.gzipped();
    [this.#body, this.#packed] = [null, undefined];
    return size + OVERHEAD_BYTES;
  }

  /** The body for one response that is not compressed. */
  plain(): Content | Blob | ReadableStream<Uint8Array> | null {
    if (this.#packed) [this.#body, this.#packed] = [new Blob([this.#packed.unpack()]), undefined];
    if (this.#body !== null || !(this.#gzipped instanceof Blob)) return this.#body;
    return this.#gzipped.stream().pipeThrough(new DecompressionStream("gzip"));
  }

  gzipped(): Awaitable<Blob> {
    this.#gzipped ??= new Response(new Response(this.#body).body?.pipeThrough(new CompressionStream("gzip")))
      .arrayBuffer()
      .then((buffer) => {
        this.#gzipped = new Blob([buffer]);
        return this.#gzipped;
      });
    return this.#gzipped;
  }
}
