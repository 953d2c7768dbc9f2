import * as v from "valibot";
import { portable, Snapshot } from "../backup/snapshot.ts";
import type { Store } from "../backup/store.ts";
import { retryRead } from "../engine/storage/outages.ts";
import { briefOutage } from "../platform/brief-outage.ts";
import { type Flags, Misuse, text } from "./command.ts";
import { reasonOf, successful } from "./local.ts";

export const REMOTE_FLAGS = {
  url: { value: "URL", help: "A running server, a Worker too, in place of the data folder" },
  token: { value: "TOKEN", help: "An admin's access token or key for it (or HALLWAY_TOKEN)" },
};

const Restored = v.object({ notes: v.array(v.string()) });

/** The server that `--url` names, if it names one. */
export function remoteStore(flags: Flags): Store | undefined {
  const url = text(flags.url)?.replace(/\/+$/, "");
  const token = text(flags.token) ?? process.env.HALLWAY_TOKEN;
  if (url === undefined && flags.token === undefined) return undefined;
  if (!url || !token || !/^https?:\/\//.test(url))
    throw new Misuse("--url, which is http or https, and --token go together");

  /** The response with its whole body, so that a connection which drops halfway counts as a failure too. */
  async function call(method: string, path: string, body?: BodyInit): Promise<Response> {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(`${url}/backup${path}`, { method, body, headers, redirect: "manual" })
      .then(async (reply) => new Response(await reply.bytes(), { status: reply.status }))
      .catch((error: Error) => {
        throw briefOutage(`${url} cannot be reached (${error.message})`);
      });
    if (![502, 503, 504].includes(response.status)) return response;
    throw briefOutage(await reasonOf(response));
  }
  const jsonOf = async (response: Response): Promise<unknown> =>
    (await successful(response)).json().catch(() => undefined);
  // Checking for data and storing a file can both be repeated without harm.
  const put = async (path: string, body?: BodyInit): Promise<void> =>
    void (await successful(await retryRead(() => call("PUT", path, body))));

  return {
    async snapshot() {
      const given = await jsonOf(await retryRead(() => call("GET", "")));
      if (!v.is(Snapshot, given)) throw new Error(`${url} is not a Hallway server, or is of a newer release`);
      return given;
    },
    async getFile(key) {
      const response = await retryRead(() => call("GET", `/files/${key}`));
      return response.status === 404 ? undefined : (await successful(response)).bytes();
    },
    refuseIfInUse: () => put("?check=true"),
    putFile: (key, body) => put(`/files/${key}`, body),
    // This is not repeated: an attempt that seemed to fail may have been committed, and ended our login.
    async apply(snapshot, force) {
      const reply = await jsonOf(await call("PUT", `?force=${force}`, JSON.stringify(portable(snapshot))));
      return v.is(Restored, reply) ? reply.notes : [];
    },
  };
}
