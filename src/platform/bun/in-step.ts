import { setImmediate as nextTurn } from "node:timers/promises";

type Fetch<Server> = (request: Request, server: Server) => Response | Promise<Response>;

/**
 * Starts a busy server's writes together, at the end of the event loop's turn. They would wait for one commit
 * anyway, and this way they take each step in a row, while the processor has its code at hand.
 */
export function writesInStep<Server extends { pendingRequests: number }>(
  fetch: Fetch<Server>,
): Fetch<Server> {
  let start: Promise<void> | undefined;
  let wasBusy = false;
  return (request, server) => {
    if (request.method === "GET" || request.method === "HEAD") return fetch(request, server);
    // The first write of a burst finds the server idle, so the one before it counts too.
    const waits = wasBusy || server.pendingRequests > 1;
    wasBusy = server.pendingRequests > 1;
    if (!waits) return fetch(request, server);
    start ??= nextTurn().then(() => {
      start = undefined;
    });
    return start.then(() => fetch(request, server));
  };
}
