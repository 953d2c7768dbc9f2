import type { Members, Resource, Template } from "./hal.ts";
import { logRequest } from "./request-log.ts";
import { getSession, type Session, setSession } from "./session.ts";

export type HeaderValues = Record<string, string>;
type Body = Members | Members[] | Blob | FormData;

export interface Reply {
  status: number;
  headers: Headers;
  body: Resource;
  /** The body, if it is not JSON. */
  blob: Blob | undefined;
}

/** A reply with an error status. */
export class ApiError extends Error {
  readonly reply: Reply;

  constructor(reply: Reply) {
    super(String(reply.body.detail ?? `The server answered ${reply.status}`));
    this.reply = reply;
  }
}

/** Replies do not inherit from `Object`, or every record would seem to have a column named `constructor`. */
const REPLY_PROTOTYPE: object = Object.assign(Object.create(null), {
  [Symbol.toPrimitive](): string {
    return JSON.stringify(this);
  },
});

function revive(_name: string, value: unknown): unknown {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject ? Object.setPrototypeOf(value, REPLY_PROTOTYPE) : value;
}

async function parseReply(response: Response): Promise<Reply> {
  const { status, headers } = response;
  const isJson = !headers.has("content-disposition") && /json/.test(headers.get("content-type") ?? "");
  if (isJson) return { status, headers, body: JSON.parse(await response.text(), revive), blob: undefined };
  return { status, headers, body: {}, blob: await response.blob() };
}

async function sendOnce(
  method: string,
  url: string,
  body?: Body,
  extraHeaders?: HeaderValues,
): Promise<Reply> {
  // The URL can come from the address bar, and the token must never be sent to another host.
  if (new URL(url).origin !== location.origin)
    throw new Error(`${url} is not on this server. Open the console at the API's public URL`);
  const isJson = body !== undefined && !(body instanceof Blob || body instanceof FormData);
  const token = getSession()?.access_token;
  const headers = new Headers({
    accept: "application/prs.hal-forms+json, */*;q=0.5",
    ...(isJson && { "content-type": "application/json" }),
    ...(token && { authorization: `Bearer ${token}` }),
    ...extraHeaders,
  });
  const response = await fetch(url, {
    method,
    headers,
    body: isJson ? JSON.stringify(body) : body,
    cache: "no-store",
  }).catch(() => {
    throw new Error("The server cannot be reached. Check the connection, and try again");
  });
  const reply = await parseReply(response);
  logRequest({ method, url, headers, body }, { ...reply, body: reply.blob ? undefined : reply.body });
  return reply;
}

async function refreshSession(): Promise<void> {
  const { endpoint, refresh_token } = getSession() ?? {};
  if (!endpoint) return setSession(undefined);
  const reply = await sendOnce("POST", endpoint, { grant_type: "refresh_token", refresh_token });
  if (reply.status >= 500) throw new ApiError(reply);
  setSession(reply.status === 200 ? { ...(reply.body as unknown as Session), endpoint } : undefined);
}

/** A refresh token works only once, so requests that fail together share one refresh. */
let pendingRefresh: Promise<void> | undefined;

/** Sends a request with the session's token, and refreshes the token if it has expired. */
export async function send(method: string, url: string, body?: Body, headers?: HeaderValues): Promise<Reply> {
  const token = getSession()?.access_token;
  let reply = await sendOnce(method, url, body, headers);
  if (reply.status === 401 && token) {
    if (getSession()?.access_token === token) {
      pendingRefresh ??= refreshSession().finally(() => {
        pendingRefresh = undefined;
      });
      await pendingRefresh;
    }
    if (getSession()) reply = await sendOnce(method, url, body, headers);
  }
  if (reply.status >= 400) throw new ApiError(reply);
  return reply;
}

export const read = async <T = Resource>(url: string): Promise<T> => (await send("GET", url)).body as T;

/** The header that makes a write fail if the record has changed since this reply. */
export const ifMatch = ({ headers }: Reply): HeaderValues => ({ "if-match": headers.get("etag") ?? "" });

/** Sends a file as the whole body, which the server can stream. Its name and any members go in the query. */
export function sendFile(
  { method, target }: Template,
  file: File,
  headers?: HeaderValues,
  members = new URLSearchParams(),
): Promise<Reply> {
  const url = new URL(target);
  url.searchParams.append("filename", file.name);
  for (const [name, value] of members) url.searchParams.append(name, value);
  // A file sent as JSON would be taken for the record itself.
  const type = /json$|^$/.test(file.type) ? "application/octet-stream" : file.type;
  return send(method, url.href, file, { "content-type": type, ...headers });
}
