import * as v from "valibot";
import { portable, Snapshot } from "../backup/snapshot.ts";
import type { Store } from "../backup/store.ts";
import { type Flags, Misuse, text } from "./command.ts";
import { successful } from "./local.ts";

export const REMOTE_FLAGS = {
  url: { value: "URL", help: "A running server, a Worker too, in place of the data folder" },
  token: { value: "TOKEN", help: "An admin's access token or key for it (or HALLWAY_TOKEN)" },
};

/** The server that `--url` names, if it names one. */
export function remoteStore(flags: Flags): Store | undefined {
  const url = text(flags.url)?.replace(/\/+$/, "");
  const token = text(flags.token) ?? process.env.HALLWAY_TOKEN;
  if (url === undefined && flags.token === undefined) return undefined;
  if (!url || !token || !/^https?:\/\//.test(url))
    throw new Misuse("--url, which is http or https, and --token go together");
  const call = (method: string, path: string, body?: BodyInit): Promise<Response> =>
    fetch(`${url}/backup${path}`, {
      method,
      body,
      redirect: "manual",
      headers: { authorization: `Bearer ${token}` },
    }).catch((error: Error) => {
      throw new Error(`${url} cannot be reached (${error.message})`);
    });
  const put = async (path: string, body?: BodyInit): Promise<void> =>
    void (await (await successful(await call("PUT", path, body))).text());
  return {
    async snapshot() {
      const given: unknown = await (await successful(await call("GET", ""))).json().catch(() => undefined);
      if (!v.is(Snapshot, given)) throw new Error(`${url} is not a Hallway server, or is of a newer release`);
      return given;
    },
    async getFile(key) {
      const response = await call("GET", `/files/${key}`);
      return response.status === 404 ? undefined : ((await successful(response)).body ?? undefined);
    },
    refuseIfInUse: () => put("?check=true"),
    putFile: (key, body) => put(`/files/${key}`, body),
    apply: (snapshot, force) => put(`?force=${force}`, JSON.stringify(portable(snapshot))),
  };
}
