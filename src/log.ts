import type { LogEntry } from "./index.ts";
import type { Settings } from "./settings.ts";

const describeError = (error: unknown): string =>
  error instanceof Error ? (error.stack ?? error.message) : String(error);

let clock = { at: 0, text: "" };

/** Formatting a date is slow, so requests in the same millisecond share the text. */
function now(): string {
  const at = Date.now();
  if (at !== clock.at) clock = { at, text: new Date(at).toISOString() };
  return clock.text;
}

function formatText({ id, method, path, status, milliseconds, error }: LogEntry): string {
  const line = `${now()} ${method} ${path} ${status} ${Math.round(milliseconds * 10) / 10}ms`;
  return error === undefined ? line : `${line} ${id} ${describeError(error)}`;
}

function formatJson({ id, method, path, status, milliseconds, error }: LogEntry): string {
  const ms = Math.round(milliseconds * 10) / 10;
  return JSON.stringify({
    time: now(),
    request_id: id,
    method,
    path,
    status,
    ms,
    error: error === undefined ? undefined : describeError(error),
  });
}

/** One line for each request. With the log off, failures are still written. */
export function logger(
  style: Settings["HALLWAY_LOG"],
  write: (line: string) => void,
): (entry: LogEntry) => void {
  return (entry) => {
    const hasFailed = entry.error !== undefined;
    if (style !== "off" || hasFailed) write(style === "json" ? formatJson(entry) : formatText(entry));
  };
}
