import * as v from "valibot";
import { portable, Snapshot } from "../backup/snapshot.ts";
import type { Store } from "../backup/store.ts";
import { briefOutage, retryRead } from "../platform/brief-outage.ts";
import { type Flags, stringFlag, UsageError } from "./command.ts";
import { ensureOk, readErrorMessage } from "./local-api.ts";

export const REMOTE_FLAGS = {
  url: { value: "URL", help: "A running server, a Worker too, in place of the data folder" },
  token: { value: "TOKEN", help: "An admin's access token or key for it (or HALLWAY_TOKEN)" },
};

const Restored = v.object({ notes: v.array(v.string()) });

/** The server that `--url` names, if it names one. */
export function remoteStore(flags: Flags): Store | undefined {
  const url = stringFlag(flags.url)?.replace(/\/+$/, "");
  const token = stringFlag(flags.token) ?? process.env.HALLWAY_TOKEN;
  if (url === undefined && flags.token === undefined) return undefined;
  if (!url || !token || !/^https?:\/\//.test(url))
    throw new UsageError("--url, which is http or https, and --token go together");

  /** Reads the whole body before returning, so that a connection dropped halfway is also an outage. */
  async function call(method: string, path: string, body?: BodyInit): Promise<Response> {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(`${url}/backup${path}`, { method, body, headers, redirect: "manual" })
      .then(async (reply) => new Response(await reply.bytes(), { status: reply.status }))
      .catch((error: Error) => {
        throw briefOutage(`${url} cannot be reached (${error.message})`);
      });
    if (![502, 503, 504].includes(response.status)) return response;
    throw briefOutage(await readErrorMessage(response));
  }
  const readJson = async (response: Response): Promise<unknown> =>
    (await ensureOk(response)).json().catch(() => undefined);
  // Checking for data and storing a file can both be repeated without harm.
  const put = async (path: string, body?: BodyInit): Promise<void> =>
    void (await ensureOk(await retryRead(() => call("PUT", path, body))));

  return {
    async snapshot() {
      const snapshot = await readJson(await retryRead(() => call("GET", "")));
      if (!v.is(Snapshot, snapshot))
        throw new Error(`${url} is not a Hallway server, or is of a newer release`);
      return snapshot;
    },
    async getFile(key) {
      const response = await retryRead(() => call("GET", `/files/${key}`));
      return response.status === 404 ? undefined : (await ensureOk(response)).bytes();
    },
    refuseIfInUse: () => put("?check=true"),
    putFile: (key, body) => put(`/files/${key}`, body),
    // This is never retried: an attempt that seemed to fail may have committed and revoked our token.
    async apply(snapshot, force) {
      const reply = await readJson(await call("PUT", `?force=${force}`, JSON.stringify(portable(snapshot))));
      return v.is(Restored, reply) ? reply.notes : [];
    },
  };
}
