import type { Caller, Scheme } from "../index.ts";
import type { Flags } from "./command.ts";
import { type Opening, openConference, withStorage } from "./storage.ts";

export type Call = (method: string, path: string, body?: object) => Promise<Response>;

const OWNER: Caller = { id: "cli", role: "admin", scopes: null, client: null, claims: {} };
const AS_OWNER: Scheme = { name: "cli", authenticate: () => OWNER };

function messagesIn(tree: object, path = ""): string[] {
  return Object.entries(tree).flatMap(([key, value]) =>
    typeof value === "string" ? `${path}: ${value}` : messagesIn(value, path ? `${path}.${key}` : key),
  );
}

/** What a failed response's problem says. */
export async function reasonOf(response: Response): Promise<string> {
  const problem = (await response.json().catch(() => ({}))) as {
    detail?: string;
    validation_messages?: object;
  };
  return (
    messagesIn(problem.validation_messages ?? {}).join("; ") ||
    (problem.detail ?? `The server answered ${response.status}`)
  );
}

export async function successful(response: Response): Promise<Response> {
  if (response.ok) return response;
  throw new Error(await reasonOf(response));
}

/**
 * Lets a command call the API in this process, so that it obeys the rules that a request does.
 * Whoever can open the data folder is its administrator.
 */
export function withApi<T>(
  flags: Flags,
  caller: "admin" | "guest",
  work: (call: Call) => Promise<T>,
  options: Opening = {},
): Promise<T> {
  return withStorage(
    flags,
    async (storage, settings) => {
      const app = await openConference(storage, settings, { schemes: caller === "admin" ? [AS_OWNER] : [] });
      const origin = `http://127.0.0.1:${settings.PORT}`;
      return work(async (method, path, body) =>
        successful(
          await app.fetch(
            new Request(origin + path, {
              method,
              body: JSON.stringify(body),
              headers: { "content-type": "application/json" },
            }),
          ),
        ),
      );
    },
    options,
  );
}

/** Every record of a collection. */
export async function listAll(call: Call, path: string): Promise<Record<string, unknown>[]> {
  const records = [];
  for (let page = 1, more = true; more; page++) {
    const { _embedded, page_count } = await (
      await call("GET", `/v2${path}${path.includes("?") ? "&" : "?"}page_size=1000&page=${page}`)
    ).json();
    records.push(...Object.values<Record<string, unknown>[]>(_embedded).flat());
    more = page < page_count;
  }
  return records;
}
