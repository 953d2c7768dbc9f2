import type { ApiVersion } from "../../engine/formats/endpoint.ts";
import { type ChangePage, changesAfter } from "../../engine/http/change-feed.ts";
import type { AppState } from "../../engine/http/request-context.ts";
import { Memo } from "../../engine/schema/memo.ts";

const encoder = new TextEncoder();

/** A comment, which clients ignore. It keeps Bun and proxies from closing a quiet connection. */
export const HEARTBEAT = encoder.encode(":\n\n");
export const HEARTBEAT_MS = 10_000;

/** An id with no data gives a client somewhere to resume from, even if it never hears an event. */
export const opening = (cursor: string): Uint8Array => encoder.encode(`retry: 1000\nid: ${cursor}\n\n`);

const RESET = `event: reset
id: 0
data: {"detail":"The id is of other data, or of this data before a restore. Drop what you hold: every record follows"}

`;

/** Where one listener has got to. */
export interface Position {
  app: AppState;
  apiVersion: ApiVersion;
  base: string;
  /** An ISO time before which changes are left out, or nothing. */
  since: string;
  cursor: string;
  /** The last change to the data, if the listener has been sent everything up to it. */
  mark?: string | undefined;
}

interface Batch {
  bytes: Uint8Array;
  next: string;
  more: boolean;
}

function toBatch(page: ChangePage | undefined): Batch {
  if (!page) return { bytes: encoder.encode(RESET), next: "0", more: true };
  const { items, cursors, next, more } = page;
  const events = items.map((item, index) => `id: ${cursors[index]}\ndata: ${JSON.stringify(item)}\n\n`);
  return { bytes: encoder.encode(events.join("")), next, more };
}

/** The events of one app. Listeners at the same position share one query and the same bytes. */
export class Feed {
  readonly #batchSize: number;
  /** It holds no promises, since on Workers a query ends with the request that made it. */
  readonly #batches: Memo<{ batch?: Batch }>;

  constructor(batchSize: number) {
    this.#batchSize = batchSize;
    this.#batches = new Memo(Math.ceil(10_000 / batchSize));
  }

  /**
   * Moves a listener on by one batch, and gives its events, of which there may be none. `mark` must have been
   * read beforehand, so that the batch holds at least the changes up to it.
   */
  async advance(position: Position, mark: string, onQuery?: () => void): Promise<Uint8Array> {
    const { app, apiVersion, base, since, cursor } = position;
    const slot = this.#batches.get(`${mark} ${cursor} ${since} ${base}`, () => ({}));
    if (!slot.batch) {
      onQuery?.();
      const source = { database: app.database, models: apiVersion.models, base };
      slot.batch = toBatch(await changesAfter(source, cursor, { since, limit: this.#batchSize }));
    }
    const { bytes, next, more } = slot.batch;
    position.cursor = next;
    position.mark = more ? undefined : mark;
    return bytes;
  }
}
