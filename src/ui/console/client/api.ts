import type { Members, Resource } from "./hal.ts";

export const ENTRY = document.documentElement.dataset.api as string;
const SESSION = `hallway session ${ENTRY}`;

export interface Answer {
  status: number;
  headers: Headers;
  body: Resource;
  /** The body where it is not JSON. */
  blob: Blob | undefined;
}

/** A reply that is a problem. */
export class Refusal extends Error {
  readonly answer: Answer;

  constructor(answer: Answer) {
    super(String(answer.body.detail ?? `The server answered ${answer.status}`));
    this.answer = answer;
  }
}

interface Session {
  access_token: string;
  refresh_token?: string;
  /** Where to refresh it. */
  endpoint?: string;
}

export const session = (): Session | undefined =>
  JSON.parse(sessionStorage.getItem(SESSION) ?? "null") ?? undefined;
export const setSession = (value: Session | undefined): void =>
  sessionStorage.setItem(SESSION, JSON.stringify(value ?? null));

/** Hears of each request and its reply, with secrets masked. */
export const traffic = { hear: (_summary: string, _request: string, _reply: string): void => {} };

const masked = (name: string, value: unknown): unknown =>
  /password|secret|token$|^key$/.test(name) && typeof value === "string" ? "…" : value;
const lines = (headers: Iterable<[string, string]>): string =>
  [...headers].map(([name, value]) => `${name}: ${name === "authorization" ? "Bearer …" : value}\n`).join("");

/** The prototype of a reply's objects. With `Object`'s own, a column named `constructor` would seem always to be there. */
const BARE: object = Object.assign(Object.create(null), {
  [Symbol.toPrimitive](): string {
    return JSON.stringify(this);
  },
});
const bare = (_name: string, value: unknown): unknown =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.setPrototypeOf(value, BARE)
    : value;

async function once(
  method: string,
  url: string,
  body: Members | BodyInit | undefined,
  more: Record<string, string>,
): Promise<Answer> {
  // The address comes from the location's hash, and the token must go nowhere else.
  if (new URL(url).origin !== location.origin)
    throw new Error(`${url} is not on this server. Open the console at the API's public URL`);
  const json = body !== undefined && !(body instanceof Blob || body instanceof FormData);
  const token = session()?.access_token;
  const headers = {
    accept: "application/prs.hal-forms+json, */*;q=0.5",
    ...(json && { "content-type": "application/json" }),
    ...(token && { authorization: `Bearer ${token}` }),
    ...more,
  };
  const response = await fetch(url, {
    method,
    headers,
    body: json ? JSON.stringify(body) : (body as BodyInit),
    cache: "no-store",
  }).catch(() => {
    throw new Error("The server cannot be reached. Check the connection, and try again");
  });
  const isDownload = response.headers.has("content-disposition");
  const isJson = !isDownload && /json/.test(response.headers.get("content-type") ?? "");
  const answer = {
    status: response.status,
    headers: response.headers,
    body: isJson ? JSON.parse(await response.text(), bare) : {},
    blob: isJson ? undefined : await response.blob(),
  };
  const sent = json ? JSON.stringify(body, masked, 2) : body ? "(a file)" : "";
  const shown = isJson ? JSON.stringify(answer.body, masked, 2).slice(0, 100_000) : "";
  traffic.hear(
    `${method} ${url.slice(location.origin.length)} → ${answer.status}`,
    `${method} ${url}\n${lines(Object.entries(headers))}\n${sent}`,
    `${answer.status}\n${lines(answer.headers)}\n${shown}`,
  );
  return answer;
}

let refreshing: Promise<void> | undefined;

/** A refresh token works once, so requests that fail together share one refresh. */
async function refresh(): Promise<void> {
  const { endpoint, refresh_token } = session() ?? {};
  const answer = endpoint
    ? await once("POST", endpoint, { grant_type: "refresh_token", refresh_token }, {})
    : undefined;
  if (answer && answer.status >= 500) throw new Refusal(answer);
  setSession(answer?.status === 200 ? { ...(answer.body as unknown as Session), endpoint } : undefined);
}

export async function send(
  method: string,
  url: string,
  body?: Members | BodyInit,
  headers: Record<string, string> = {},
): Promise<Answer> {
  const used = session()?.access_token;
  let answer = await once(method, url, body, headers);
  if (answer.status === 401 && used) {
    if (session()?.access_token === used) {
      refreshing ??= refresh().finally(() => {
        refreshing = undefined;
      });
      await refreshing;
    }
    if (session()) answer = await once(method, url, body, headers);
  }
  if (answer.status >= 400) throw new Refusal(answer);
  return answer;
}

/** Sends a file as the whole body, which the server streams, with its name and any members in the query. */
export function sendFile(
  method: string,
  target: string,
  file: File,
  headers: Record<string, string> = {},
  members: string[][] = [],
): Promise<Answer> {
  const url = new URL(target);
  for (const [name = "", value = ""] of [["filename", file.name], ...members])
    url.searchParams.append(name, value);
  // With its own type, a JSON file would be taken for the record.
  const type = /json$|^$/.test(file.type) ? "application/octet-stream" : file.type;
  return send(method, url.href, file, { "content-type": type, ...headers });
}

export const read = async (url: string): Promise<Resource> => (await send("GET", url)).body;
