import type { Server } from "bun";
import type { App } from "../index.ts";
import { SettingError, type Settings } from "../settings.ts";

/** How long a stop waits for the requests in flight. */
const DRAIN_MS = 25_000;

let lines = "";

function flush(): void {
  if (lines) process.stdout.write(lines);
  lines = "";
}

/** Log lines are written a moment later and together: a system call for each would halve the speed. */
export function writeLine(line: string): void {
  if (!lines) setTimeout(flush, 10);
  lines += `${line}\n`;
}

/** Serves until SIGTERM or SIGINT, and then finishes the requests in flight. */
export async function listen(
  app: Pick<App, "fetch">,
  { PORT: port, HALLWAY_HOST: hostname }: Settings,
  started: (origin: string) => void,
): Promise<void> {
  let server: Server<undefined>;
  try {
    // The engine has a limit for each kind of body, and refuses with a problem.
    server = Bun.serve({
      port,
      hostname,
      fetch: app.fetch,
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
  // Whoever reads the log may go away; the server should not.
  process.stdout.on("error", () => {});
  started(server.url.origin);
  await stopping;
  const impatience = setTimeout(() => server.stop(true), DRAIN_MS);
  await server.stop();
  clearTimeout(impatience);
  flush();
}
