import { type Delta, Dependencies } from "../storage/index.ts";
import type { Awaitable } from "./and-then.ts";
import { RenderedReply } from "./rendered-reply.ts";

type Rendered = RenderedReply | Response;

/** What the cache needs of one request. */
export interface Source {
  /** Where the change log ended when the request arrived. */
  mark: string;
  readChangesSince(mark: string): Promise<Delta>;
  /** Makes the reply, and notes what it was made from. */
  render(dependencies: Dependencies): Promise<Rendered>;
}

interface CacheEntry {
  reply: RenderedReply;
  dependencies: Dependencies;
  bytes: number;
  /** Whether it has been sent again since eviction last passed over it. */
  isHot: boolean;
}

/** How often a request reads the log while others keep moving the cache on, before it does without the cache. */
const MAX_ATTEMPTS = 3;

/** Guests' replies, all of which are right at one mark of the change log. */
export class ReplyCache {
  readonly #entries = new Map<string, CacheEntry>();
  readonly #rendering = new Map<string, Promise<Rendered>>();
  readonly #maxBytes: number;
  #bytes = 0;
  #mark = "";

  constructor(maxBytes = 32 * 2 ** 20) {
    this.#maxBytes = maxBytes;
  }

  get(key: string, source: Source): Awaitable<Rendered> {
    return source.mark === this.#mark ? this.#find(key, source) : this.#catchUp(key, source);
  }

  #find(key: string, source: Source): Awaitable<Rendered> {
    const entry = this.#entries.get(key);
    if (entry) {
      entry.isHot = true;
      return entry.reply;
    }
    // Concurrent misses share one render. They repeat it if it failed, or gave a stream that only one can read.
    const render = (): Promise<Rendered> => source.render(new Dependencies());
    const shared = this.#rendering.get(key);
    return (
      shared?.then((reply) => (reply instanceof Response ? render() : reply), render) ??
      this.#fill(key, source)
    );
  }

  /**
   * The request's own mark may be older than the cache's, since queries finish in any order. So the log
   * is read from the cache's mark, and the answer counts only if no other request has moved that meanwhile.
   */
  async #catchUp(key: string, source: Source): Promise<Rendered> {
    if (this.#entries.size + this.#rendering.size === 0) {
      this.#mark = source.mark;
      return this.#find(key, source);
    }
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const from = this.#mark;
      const { mark, changed } = await source.readChangesSince(from);
      if (this.#mark === from && mark !== from) this.#advance({ mark, changed });
      if (this.#mark === mark) return this.#find(key, source);
    }
    return source.render(new Dependencies());
  }

  #advance({ mark, changed }: Delta): void {
    this.#mark = mark;
    // A render that is under way may have read from before the change, and has yet to say what it reads.
    this.#rendering.clear();
    for (const [key, entry] of this.#entries)
      if (entry.dependencies.isTouchedBy(changed)) this.#drop(key, entry);
  }

  async #fill(key: string, source: Source): Promise<Rendered> {
    const dependencies = new Dependencies();
    const rendering = source.render(dependencies);
    this.#rendering.set(key, rendering);
    try {
      const reply = await rendering;
      if (!(reply instanceof RenderedReply) || reply.status !== 200) return reply;
      // A reply that would take a large share of the cache is kept compressed only.
      const size = await reply.retain(this.#maxBytes / 8);
      const bytes = size + dependencies.bytes + key.length * 2;
      if (this.#rendering.get(key) === rendering)
        this.#store(key, { reply, dependencies, bytes, isHot: false });
      return reply;
    } finally {
      if (this.#rendering.get(key) === rendering) this.#rendering.delete(key);
    }
  }

  /** The oldest replies make room, except that one that is in use goes to the back of the queue. */
  #store(key: string, entry: CacheEntry): void {
    if (entry.bytes > this.#maxBytes / 2) return;
    this.#bytes += entry.bytes;
    for (const [oldestKey, oldest] of this.#entries) {
      if (this.#bytes <= this.#maxBytes) break;
      if (oldest.isHot) {
        oldest.isHot = false;
        this.#entries.delete(oldestKey);
        this.#entries.set(oldestKey, oldest);
      } else this.#drop(oldestKey, oldest);
    }
    this.#entries.set(key, entry);
  }

  #drop(key: string, { bytes }: CacheEntry): void {
    this.#entries.delete(key);
    this.#bytes -= bytes;
  }
}
