import type { Server } from "bun";
import type { App } from "../index.ts";
import { collectGarbageBetweenRequests } from "../platform/bun/garbage.ts";
import { SettingError, type Settings } from "../settings.ts";

/** How long a stop waits for the requests in flight. */
const DRAIN_MS = 25_000;

/** Is aborted when the stop begins, to end the replies that never would by themselves. */
export const draining = new AbortController();

let buffered = "";

function flush(): void {
  if (buffered) process.stdout.write(buffered);
  buffered = "";
}

/** Buffers log lines for a moment, because one system call per line would halve the throughput. */
export function writeLine(line: string): void {
  if (!buffered) setTimeout(flush, 10);
  buffered += `${line}\n`;
}

/** Serves until SIGTERM or SIGINT, and then finishes the requests in flight. */
export async function listen(
  app: Pick<App, "fetch">,
  { PORT: port, HALLWAY_HOST: hostname }: Settings,
  onListening: (origin: string) => void,
): Promise<void> {
  const collectGarbage = collectGarbageBetweenRequests();
  let server: Server<undefined>;
  try {
    // The body size is unlimited here because the engine enforces its own limits, with a problem response.
    server = Bun.serve({
      port,
      hostname,
      fetch(request, env) {
        collectGarbage(env);
        return app.fetch(request, env);
      },
      idleTimeout: 30,
      maxRequestBodySize: Number.MAX_SAFE_INTEGER,
      development: false,
      reusePort: false,
    });
  } catch (error) {
    throw new SettingError(
      `Cannot listen on ${hostname}, port ${port}: ${(error as Error).message} Set PORT or HALLWAY_HOST, or give --port or --host`,
    );
  }
  const stopping = new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  // The server must keep running if the reader of its log closes the pipe.
  process.stdout.on("error", () => {});
  onListening(server.url.origin);
  await stopping;
  draining.abort();
  const forceStop = setTimeout(() => server.stop(true), DRAIN_MS);
  await server.stop();
  clearTimeout(forceStop);
  flush();
}
