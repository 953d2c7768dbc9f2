import { type Context, drizzleOf, stageFile } from "../index.ts";
import { reconcileAccounts } from "./accounts.ts";
import { applySnapshot, refuseIfInUse, type Target } from "./apply.ts";
import { pauseCalls } from "./plugins.ts";
import { type Snapshot, takeSnapshot } from "./snapshot.ts";

/** What a backup is taken from or restored to: this machine's storage, or a server over HTTP. */
export interface Store {
  snapshot(): Promise<Snapshot>;
  getFile(key: string): Promise<Uint8Array<ArrayBuffer> | undefined>;
  refuseIfInUse(): Promise<void>;
  putFile(key: string, body: Blob): Promise<void>;
  /** Replaces every row, and returns notes on how that changed the accounts and what it paused. */
  apply(snapshot: Snapshot, force: boolean): Promise<string[]>;
}

export const localStore = (stores: Pick<Context, "database" | "files">, check?: Target["check"]): Store => ({
  snapshot: () => takeSnapshot(stores.database),
  async getFile(key) {
    const body = await stores.files.get(key);
    return body && new Response(body).bytes();
  },
  refuseIfInUse: () => refuseIfInUse(stores.database),
  putFile: (key, body) => stageFile(stores, key, body.stream(), body.size),
  async apply(saved, force) {
    const { snapshot, notes } = await reconcileAccounts(drizzleOf(stores.database), saved);
    const { tables, notes: paused } = pauseCalls(snapshot.tables);
    await applySnapshot(
      { database: stores.database, files: stores.files, check },
      { ...snapshot, tables },
      force,
    );
    return [...notes, ...paused];
  },
});
