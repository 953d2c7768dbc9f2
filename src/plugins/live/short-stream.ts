import type { AppState } from "../../engine/http/request-context.ts";
import { memoizeByObject } from "../../engine/schema/memo.ts";
import { readLastChange } from "../../engine/storage/index.ts";
import { Feed, HEARTBEAT, HEARTBEAT_MS, opening, type Position } from "./feed.ts";

// On Workers no timer outlives its request, and no request may write to another's stream. So each polls
// for itself, and ends its stream before it runs out of queries. The client then resumes with a new request.

const POLL_MS = 1000;
const LONGEST_MS = 120_000;
/** Of the 50 that a request may make. The rest are for the start of the app and for authentication. */
const QUERIES = 34;
/** The changes, the end of the log and the definition's revision. */
const QUERIES_FOR_A_BATCH = 3;

/** What the requests of an isolate can share: the results of each other's queries. */
const sharedBy = memoizeByObject((_: AppState) => ({ feed: new Feed(1000), mark: "", polledAt: 0 }));

async function* events(position: Position): AsyncGenerator<Uint8Array> {
  const shared = sharedBy(position.app);
  const started = Date.now();
  let sentAt = started;
  let queries = 0;
  yield opening(position.cursor);
  while (queries + 1 + QUERIES_FOR_A_BATCH <= QUERIES && Date.now() - started < LONGEST_MS) {
    if (!shared.mark || Date.now() - shared.polledAt >= POLL_MS) {
      queries++;
      shared.polledAt = Date.now();
      shared.mark = String((await readLastChange(position.app.database, true)).mark);
    }
    const { mark } = shared;
    const isBehind = position.mark !== mark;
    const bytes =
      isBehind && (await shared.feed.advance(position, mark, () => (queries += QUERIES_FOR_A_BATCH)));
    const hasEvents = bytes && bytes.length > 0;
    if (hasEvents || Date.now() - sentAt >= HEARTBEAT_MS) {
      sentAt = Date.now();
      // Workers may take over the buffer that they are given, and this one is shared.
      yield (hasEvents ? bytes : HEARTBEAT).slice();
    }
    if (position.mark === mark) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

export function shortStream(position: Position): ReadableStream<Uint8Array> {
  const source = events(position);
  return new ReadableStream({
    async pull(stream) {
      // After a failure, such as a change of definition, the next request recovers or reports it.
      const chunk = await source.next().catch(() => undefined);
      if (chunk?.value) stream.enqueue(chunk.value);
      else stream.close();
    },
  });
}
