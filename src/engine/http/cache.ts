import { sql } from "drizzle-orm";
import type { Database, Row } from "../schema/database.ts";
import { lookUp } from "../storage/statement.ts";
import type { RenderedReply } from "./rendered.ts";

const MAX_BYTES = 32 * 2 ** 20;

/** The last change to the data. */
export interface LastChange {
  /** Moves with every change that a guest could see. */
  seq: string;
  /** Its time in Unix seconds, if there has been one. */
  second: number | null;
  /** The same, or null if it is too fresh for `Last-Modified` to tell it from the next. */
  modified: number | null;
}

const LAST_CHANGE = sql`select seq || at as mark, unixepoch(at) as public, (select unixepoch(value) from hallway_state where name = 'written') as any
  from (select 1) left join hallway_changes on seq = (select max(seq) from hallway_changes)`;

function momentOf(row: Row | undefined, guest: boolean): LastChange {
  const second = (guest ? row?.public : row?.any) as number | null;
  return {
    seq: row?.mark as string,
    second,
    modified: second !== null && second < Math.floor(Date.now() / 1000) ? second : null,
  };
}

/** Guests are told only of public changes, so that a draft's edit leaves no trace. */
export function readLastChange(database: Database, guest: boolean): LastChange | Promise<LastChange> {
  const found = lookUp(database, LAST_CHANGE);
  return found instanceof Promise ? found.then((row) => momentOf(row, guest)) : momentOf(found, guest);
}

interface Slot {
  reply: RenderedReply | Promise<RenderedReply | Response>;
  bytes: number;
}

/**
 * Guests' replies. Each request first asks the database for its last public change, so nothing
 * stale is served, whichever process wrote.
 */
export class ReplyCache {
  readonly #slots = new Map<string, Slot>();
  #bytes = 0;
  #seq = "";

  get(
    key: string,
    seq: string,
    render: () => Promise<RenderedReply | Response>,
  ): RenderedReply | Promise<RenderedReply | Response> {
    if (seq !== this.#seq) {
      this.#slots.clear();
      this.#bytes = 0;
      this.#seq = seq;
    }
    const known = this.#slots.get(key)?.reply;
    if (!known) return this.#fill(key, render);
    // Concurrent misses wait for one render. A stream has one reader, and a failure may be its own.
    if (known instanceof Promise)
      return known.then((reply) => (reply instanceof Response ? render() : reply), render);
    return known;
  }

  async #fill(
    key: string,
    render: () => Promise<RenderedReply | Response>,
  ): Promise<RenderedReply | Response> {
    const slot: Slot = { reply: render(), bytes: 0 };
    this.#slots.set(key, slot);
    let reply: RenderedReply | Response | undefined;
    try {
      reply = await slot.reply;
      return reply;
    } finally {
      if (this.#slots.get(key) === slot) this.#keep(key, slot, reply);
    }
  }

  #keep(key: string, slot: Slot, reply: RenderedReply | Response | undefined): void {
    const bytes =
      reply && !(reply instanceof Response) && reply.status === 200
        ? reply.retain() + key.length * 2
        : MAX_BYTES;
    if (bytes > MAX_BYTES / 2) {
      this.#slots.delete(key);
      return;
    }
    slot.reply = reply as RenderedReply;
    slot.bytes = bytes;
    this.#bytes += bytes;
    for (const [oldest, each] of this.#slots) {
      if (this.#bytes <= MAX_BYTES) break;
      this.#slots.delete(oldest);
      this.#bytes -= each.bytes;
    }
  }
}
