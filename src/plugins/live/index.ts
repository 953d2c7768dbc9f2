import { EVENT_STREAM } from "../../engine/formats/media-types.ts";
import { latestCursor } from "../../engine/http/change-feed.ts";
import type { RequestContext } from "../../engine/http/request-context.ts";
import { type Plugin, Problem } from "../../index.ts";
import { IS_WORKER } from "../runtime.ts";
import { opening } from "./feed.ts";
import { Hub } from "./hub.ts";
import { shortStream } from "./short-stream.ts";

export interface LiveChangesOptions {
  /** How many listeners a process takes before it answers 503. It is 10,000 unless given, and does not apply on Workers. */
  maxListeners?: number | undefined;
  /** Ends every stream when it is aborted, so that a server that is stopping need not wait for them. */
  signal?: AbortSignal | undefined;
}

/** `no-transform` keeps proxies from compressing the stream, and the last header keeps nginx from buffering it. */
const HEADERS = {
  "content-type": EVENT_STREAM,
  "cache-control": "no-store, no-transform",
  "x-accel-buffering": "no",
};

/** What Bun gives to `fetch` as its second argument. */
type BunServer = { timeout?(request: Request, seconds: number): void } | undefined;

/**
 * Serves `/changes` as server-sent events to a client that asks for `text/event-stream`.
 *
 * @example api({ name: "library", services: [book], use: [liveChanges()] })
 */
export function liveChanges({ maxListeners = 10_000, signal }: LiveChangesOptions = {}): Plugin {
  const hub = new Hub();
  signal?.addEventListener("abort", () => hub.endAll());
  return {
    async streamChanges(context, { after, since }) {
      const { app, apiVersion, base, match } = context as RequestContext;
      const cursor = after ?? (await latestCursor(app.database));
      const position = { app, apiVersion, base, since, cursor };
      if (IS_WORKER) return new Response(shortStream(position), { headers: HEADERS });
      if (signal?.aborted) return new Response(opening(cursor).slice(), { headers: HEADERS });
      if (hub.size >= maxListeners) {
        const detail = `This server has all the ${maxListeners} listeners that it takes. Try later, or poll /changes`;
        throw new Problem("unavailable", detail, { headers: { "retry-after": "30" } });
      }
      const closeWhenIdle = (seconds: number): void =>
        (match.env as BunServer)?.timeout?.(match.request, seconds);
      // Bun's default of 10 seconds would not last from one heartbeat to the next.
      closeWhenIdle(30);
      return new Response(
        hub.listen(position, () => closeWhenIdle(1)),
        { headers: HEADERS },
      );
    },
  };
}
