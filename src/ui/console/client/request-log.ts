// The requests made since the screen was opened, with their secrets masked.

export interface LoggedRequest {
  summary: string;
  request: string;
  reply: string;
}

interface Message {
  headers: Headers;
  body: unknown;
}

const MAX_BODY_LENGTH = 100_000;

let requests: LoggedRequest[] = [];
const changes = new EventTarget();

const maskSecret = (name: string, value: unknown): unknown =>
  /password|secret|token$|^key$/.test(name) && typeof value === "string" ? "…" : value;

function formatMessage(firstLine: string, { headers, body }: Message): string {
  const lines = [...headers].map(
    ([name, value]) => `${name}: ${name === "authorization" ? "Bearer …" : value}`,
  );
  const isFile = body instanceof Blob || body instanceof FormData;
  const text = isFile ? "(a file)" : (JSON.stringify(body, maskSecret, 2) ?? "");
  return [firstLine, ...lines, "", text.slice(0, MAX_BODY_LENGTH)].join("\n");
}

export function logRequest(
  request: Message & { method: string; url: string },
  reply: Message & { status: number },
): void {
  const { method, url } = request;
  const logged = {
    summary: `${method} ${url.slice(location.origin.length)} → ${reply.status}`,
    request: formatMessage(`${method} ${url}`, request),
    reply: formatMessage(String(reply.status), reply),
  };
  requests = [...requests, logged];
  changes.dispatchEvent(new Event("change"));
}

export const getRequestLog = (): LoggedRequest[] => requests;

export function clearRequestLog(): void {
  requests = [];
}

/** Returns a function that ends the subscription. */
export function subscribeToRequestLog(listener: () => void): () => void {
  changes.addEventListener("change", listener);
  return () => changes.removeEventListener("change", listener);
}
