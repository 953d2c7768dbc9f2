// A refresh token works once, and a second use ends the login, so the tabs must agree on which of them uses it.
// They do so in an IndexedDB transaction. Web Locks are missing on plain HTTP, and a tab that gets a lock may
// still read the old token from `localStorage`.
import { API_ROOT } from "./session.ts";

/** After this long, the tab that made a claim is taken to have been closed. */
const CLAIM_MS = 30_000;
const STORE = "refreshes";

interface Claim {
  /** The end of the token's signature, which identifies it and is of no use by itself. */
  mark: string;
  at: number;
}

async function inTransaction(work: (store: IDBObjectStore) => void): Promise<void> {
  const database = await new Promise<IDBDatabase>((resolve, reject) => {
    const opening = indexedDB.open("hallway console");
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = reject;
  });
  await new Promise((resolve, reject) => {
    const transaction = database.transaction(STORE, "readwrite");
    transaction.oncomplete = resolve;
    transaction.onabort = reject;
    work(transaction.objectStore(STORE));
  }).finally(() => database.close());
}

/** Whether the caller may use this refresh token. A browser that refuses storage shares no login, so there it may. */
export async function claimRefresh(token: string): Promise<boolean> {
  const claim: Claim = { mark: token.slice(-12), at: Date.now() };
  let isTaken = false;
  await inTransaction((store) => {
    const reading: IDBRequest<Claim | undefined> = store.get(API_ROOT);
    reading.onsuccess = () => {
      const last = reading.result;
      isTaken = last?.mark === claim.mark && Math.abs(claim.at - last.at) < CLAIM_MS;
      if (!isTaken) store.put(claim, API_ROOT);
    };
  }).catch(() => {});
  return !isTaken;
}

/** Lets any tab try again at once, after a refresh that the server did not answer. */
export const releaseRefresh = (): Promise<void> =>
  inTransaction((store) => store.delete(API_ROOT)).catch(() => {});
