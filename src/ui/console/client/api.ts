import type { Members, Resource, Template } from "./hal.ts";
import { claimRefresh, releaseRefresh } from "./refresh-claim.ts";
import { logRequest } from "./request-log.ts";
import { getSession, type Session, setSession, type Tokens } from "./session.ts";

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

interface Outgoing {
  method: string;
  url: string;
  body?: Body;
  headers?: HeaderValues;
  /** Keeps it out of the requests that the screen lists. */
  isQuiet?: boolean;
}

let pending = 0;

/** The pointer shows that the console is waiting for the server. */
function showWaiting<T>(work: Promise<T>): Promise<T> {
  const count = (step: number): boolean => {
    pending += step;
    return document.documentElement.classList.toggle("waiting", pending > 0);
  };
  count(1);
  return work.finally(() => count(-1));
}

async function sendOnce(request: Outgoing, token?: string): Promise<Reply> {
  const { method, url, body, isQuiet } = request;
  // The URL can come from the address bar, and the token must never be sent to another host.
  if (new URL(url).origin !== location.origin)
    throw new Error(`${url} is not on this server. Open the console at the API's public URL`);
  const isJson = body !== undefined && !(body instanceof Blob || body instanceof FormData);
  const headers = new Headers({
    accept: "application/prs.hal-forms+json, */*;q=0.5",
    ...(isJson && { "content-type": "application/json" }),
    ...(token && { authorization: `Bearer ${token}` }),
    ...request.headers,
  });
  const response = fetch(url, {
    method,
    headers,
    body: isJson ? JSON.stringify(body) : body,
    cache: "no-store",
  }).catch(() => {
    throw new Error("The server cannot be reached. Check the connection, and try again");
  });
  const reply = await showWaiting(response.then(parseReply));
  if (!isQuiet)
    logRequest({ method, url, headers, body }, { ...reply, body: reply.blob ? undefined : reply.body });
  return reply;
}

function throwIfRefused(reply: Reply): Reply {
  if (reply.status >= 400) throw new ApiError(reply);
  return reply;
}

/** The session with new tokens, or undefined if the server has ended it. */
async function fetchRefreshed(session: Session, url: string): Promise<Session | undefined> {
  try {
    const body = { grant_type: "refresh_token", refresh_token: session.refresh_token };
    const reply = await sendOnce({ method: "POST", url, body });
    if (reply.status === 400 || reply.status === 401) return undefined;
    return { ...session, ...(throwIfRefused(reply).body as unknown as Tokens) };
  } catch (error) {
    await releaseRefresh();
    throw error;
  }
}

const CLAIM_POLL_MS = 100;

/** Of all the requests that fail together, in any tab, one refreshes the session and the others wait for that. */
async function refreshSession(expired: Session): Promise<void> {
  const { endpoint, refresh_token, access_token } = expired;
  const isCurrent = (): boolean => getSession()?.access_token === access_token;
  while (isCurrent()) {
    if (!endpoint || !refresh_token) return setSession(undefined);
    if (await claimRefresh(refresh_token)) {
      const refreshed = await fetchRefreshed(expired, endpoint);
      // Someone may have logged out meanwhile.
      if (isCurrent()) setSession(refreshed);
      return;
    }
    await new Promise((resolve) => setTimeout(resolve, CLAIM_POLL_MS));
  }
}

async function sendInSession(request: Outgoing): Promise<Reply> {
  const session = getSession();
  const reply = await sendOnce(request, session?.access_token);
  if (reply.status !== 401 || !session) return throwIfRefused(reply);
  await refreshSession(session);
  const current = getSession();
  // A request is never repeated in the name of someone who has logged in since.
  return throwIfRefused(current?.id === session.id ? await sendOnce(request, current.access_token) : reply);
}

/** Sends a request with the session's token, and refreshes the token if it has expired. */
export const send = (method: string, url: string, body?: Body, headers?: HeaderValues): Promise<Reply> =>
  sendInSession({ method, url, body, headers });

/** For a reply that is too large or too private to list among the screen's requests. */
export const getQuietly = (url: string): Promise<Reply> =>
  sendInSession({ method: "GET", url, isQuiet: true });

export const sendAsGuest = (method: string, url: string, body?: Body): Promise<Reply> =>
  sendOnce({ method, url, body }).then(throwIfRefused);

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
