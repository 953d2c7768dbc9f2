import { expectFile, sweep } from "../engine/files/trash.ts";
import type { Database, FileStore } from "../index.ts";
import { applySnapshot, refuseIfInUse, type Snapshot, takeSnapshot } from "./snapshot.ts";

/** What a backup is taken from or restored to: this machine's storage, or a server over HTTP. */
export interface Store {
  snapshot(): Promise<Snapshot>;
  getFile(key: string): Promise<ReadableStream<Uint8Array> | Blob | undefined>;
  refuseIfInUse(): Promise<void>;
  putFile(key: string, body: Blob): Promise<void>;
  apply(snapshot: Snapshot, force: boolean): Promise<void>;
}

type Stores = { readonly database: Database; readonly files: FileStore };

/** Stores a file for rows that are yet to come. A key's bytes never change, so one that is here is left. */
export async function receiveFile(
  stores: Stores,
  key: string,
  body: ReadableStream<Uint8Array>,
  size: number,
): Promise<void> {
  const present = await stores.files.get(key, { offset: 0, length: 1 });
  if (present) {
    await new Response(present).arrayBuffer();
    return;
  }
  await expectFile(stores, key);
  await stores.files.put(key, body, size);
}

export const localStore = (stores: Stores): Store => ({
  snapshot: () => takeSnapshot(stores.database),
  getFile: (key) => stores.files.get(key),
  refuseIfInUse: () => refuseIfInUse(stores.database),
  putFile: (key, body) => receiveFile(stores, key, body.stream(), body.size),
  async apply(snapshot, force) {
    await applySnapshot(stores.database, snapshot, force);
    await sweep(stores);
  },
});
