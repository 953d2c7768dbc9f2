import type { Awaitable } from "./and-then.ts";
import { RenderedReply } from "./rendered-reply.ts";

type Render = () => Promise<RenderedReply | Response>;

interface CacheEntry {
  reply: RenderedReply | ReturnType<Render>;
  bytes: number;
}

/** Guests' replies for one revision of the data. When it is full, the oldest are dropped. */
export class ReplyCache {
  readonly #entries = new Map<string, CacheEntry>();
  readonly #maxBytes: number;
  #bytes = 0;
  #revision = "";

  constructor(maxBytes = 32 * 2 ** 20) {
    this.#maxBytes = maxBytes;
  }

  get(key: string, revision: string, render: Render): Awaitable<RenderedReply | Response> {
    if (revision !== this.#revision) {
      this.#entries.clear();
      this.#bytes = 0;
      this.#revision = revision;
    }
    const cached = this.#entries.get(key)?.reply;
    if (!cached) return this.#fill(key, render);
    if (!(cached instanceof Promise)) return cached;
    // Concurrent misses share one render. They repeat it if it failed, or gave a stream that only one can read.
    return cached.then((reply) => (reply instanceof Response ? render() : reply), render);
  }

  async #fill(key: string, render: Render): ReturnType<Render> {
    const entry: CacheEntry = { reply: render(), bytes: 0 };
    this.#entries.set(key, entry);
    let reply: RenderedReply | Response | undefined;
    try {
      reply = await entry.reply;
      return reply;
    } finally {
      // The entry is gone if the data changed while it was being rendered.
      if (this.#entries.get(key) === entry) {
        this.#entries.delete(key);
        if (reply instanceof RenderedReply && reply.status === 200) this.#store(key, reply);
      }
    }
  }

  #store(key: string, reply: RenderedReply): void {
    const bytes = reply.retain() + key.length * 2;
    if (bytes > this.#maxBytes / 2) return;
    this.#entries.set(key, { reply, bytes });
    this.#bytes += bytes;
    for (const [oldestKey, oldest] of this.#entries) {
      if (this.#bytes <= this.#maxBytes) break;
      this.#entries.delete(oldestKey);
      this.#bytes -= oldest.bytes;
    }
  }
}
