import type { Caller, Scheme } from "../index.ts";
import { flattenMessages } from "../messages.ts";
import type { Flags } from "./command.ts";
import { openAccounts, openProgramme } from "./open-data.ts";
import { type OpenOptions, withStorage } from "./storage.ts";

export type Call = (method: string, path: string, body?: object) => Promise<Response>;

const OWNER: Caller = { id: "cli", role: "admin", scopes: null, client: null, claims: {} };
const AS_OWNER: Scheme = { name: "cli", authenticate: () => OWNER };

/** The validation messages or the detail of an error response. */
export async function readErrorMessage(response: Response): Promise<string> {
  const problem = (await response.json().catch(() => ({}))) as {
    detail?: string;
    validation_messages?: object;
  };
  return (
    flattenMessages(problem.validation_messages ?? {}).join("; ") ||
    (problem.detail ?? `The server answered ${response.status}`)
  );
}

export async function ensureOk(response: Response): Promise<Response> {
  if (response.ok) return response;
  throw new Error(await readErrorMessage(response));
}

/**
 * Lets a command call the API in this process, so that it obeys the rules that a request does.
 * Whoever can open the data folder is its administrator. An admin gets the accounts, and a guest the conference.
 */
export function withApi<T>(
  flags: Flags,
  caller: "admin" | "guest",
  work: (call: Call) => Promise<T>,
  options: OpenOptions = {},
): Promise<T> {
  return withStorage(
    flags,
    async (storage, settings) => {
      const app = await (caller === "admin"
        ? openAccounts(storage, settings, { schemes: [AS_OWNER] })
        : openProgramme(storage, settings));
      const origin = `http://127.0.0.1:${settings.PORT}`;
      return work(async (method, path, body) =>
        ensureOk(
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
  for (let page = 1, hasNextPage = true; hasNextPage; page++) {
    const { _embedded, page_count } = await (
      await call("GET", `/v2${path}${path.includes("?") ? "&" : "?"}page_size=1000&page=${page}`)
    ).json();
    records.push(...Object.values<Record<string, unknown>[]>(_embedded).flat());
    hasNextPage = page < page_count;
  }
  return records;
}
