import type { Reply } from "../formats/endpoint.ts";
import { tagOf } from "./etag.ts";

/** Below this a reply fits in the first flight of packets, and compression gains little. */
const COMPRESS_FROM = 8192;

/** A reply's bytes, with what is worth working out only once. */
export class RenderedReply {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly tag: string | undefined;
  readonly large: boolean;
  body: string | Blob | null;
  #gzipped: Blob | undefined;
  #gzipping: Promise<Blob> | undefined;

  constructor(
    { status = 200, body, type, headers = {}, state }: Reply,
    negotiated: string,
    reading: boolean,
  ) {
    this.status = status;
    // In lower case, so that they replace the pipeline's own and do not stand beside them.
    this.headers = {};
    for (const [name, value] of Object.entries(headers)) this.headers[name.toLowerCase()] = value;
    this.body = body ?? null;
    this.large = (body?.length ?? 0) >= COMPRESS_FROM;
    if (body === undefined) return;
    const media = type ?? negotiated;
    this.headers["content-type"] ??= /^text\/|\/xml$/.test(media) ? `${media}; charset=utf-8` : media;
    this.tag = state || (reading && status === 200) ? tagOf(body, state) : undefined;
  }

  /** Makes the body a blob, which responses share without a copy, and gives the bytes to budget for it and its compressed form. */
  retain(): number {
    if (typeof this.body === "string") this.body = new Blob([this.body]);
    return Math.ceil((this.body?.size ?? 0) * 1.5) + 1024;
  }

  gzipped(): Blob | Promise<Blob> {
    if (this.#gzipped) return this.#gzipped;
    this.#gzipping ??= new Response(new Response(this.body).body?.pipeThrough(new CompressionStream("gzip")))
      .arrayBuffer()
      .then((buffer) => {
        this.#gzipped = new Blob([buffer]);
        return this.#gzipped;
      });
    return this.#gzipping;
  }
}
