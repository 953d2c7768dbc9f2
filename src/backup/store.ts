import { emptyTrash, expectFile } from "../engine/storage/sqlite/trash.ts";
import type { Database, FileStore } from "../index.ts";
import { settleAccess } from "./accounts.ts";
import { applySnapshot, refuseIfInUse, type Snapshot, takeSnapshot } from "./snapshot.ts";

/** What a backup is taken from or restored to: this machine's storage, or a server over HTTP. */
export interface Store {
  snapshot(): Promise<Snapshot>;
  getFile(key: string): Promise<Uint8Array<ArrayBuffer> | undefined>;
  refuseIfInUse(): Promise<void>;
  putFile(key: string, body: Blob): Promise<void>;
  /** Replaces every row, and gives sentences about what that did to the accounts. */
  apply(snapshot: Snapshot, force: boolean): Promise<string[]>;
}

type Stores = { readonly database: Database; readonly files: FileStore };

/** Stores a file for rows that are yet to come. One that is here is written over, since it may be damaged. */
export async function receiveFile(
  stores: Stores,
  key: string,
  body: ReadableStream<Uint8Array>,
  size: number,
): Promise<void> {
  const present = await stores.files.get(key);
  if (present instanceof ReadableStream) await present.cancel();
  // A record may hold a file that is here, so it must stay out of the trash in case the rows never come.
  if (!present) await expectFile(stores, key);
  await stores.files.put(key, body, size);
}

export const localStore = (stores: Stores): Store => ({
  snapshot: () => takeSnapshot(stores.database),
  async getFile(key) {
    const body = await stores.files.get(key);
    return body && new Response(body).bytes();
  },
  refuseIfInUse: () => refuseIfInUse(stores.database),
  putFile: (key, body) => receiveFile(stores, key, body.stream(), body.size),
  async apply(given, force) {
    const { snapshot, notes } = await settleAccess(stores.database, given);
    await applySnapshot(stores.database, snapshot, force);
    await emptyTrash(stores);
    return notes;
  },
});
