import type { LogEntry } from "./options.ts";

/** The log of an app that is given none. */
export function logFailure({ id, method, path, status, error }: LogEntry): void {
  if (error === undefined) return;
  const cause = error instanceof Error ? error.stack : undefined;
  // Drivers leave the message out of some stacks.
  const text = cause?.includes(String(error)) ? cause : [String(error), cause ?? ""].join("\n").trim();
  console.error(`${method} ${path} ${status} (request ${id}): ${text}`);
}
