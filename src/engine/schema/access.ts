import type { SQL } from "drizzle-orm";

/** Who sent the request. A rule's result is remembered for each caller, so it may depend on nothing else. */
export interface Caller {
  /** Null for a guest. */
  id: string | null;
  role: string | null;
  /** Null when no scope narrows the role. */
  scopes: readonly string[] | null;
  client: string | null;
  /** Anything else that the scheme knows about the caller, such as the id of their speaker record. */
  claims: Readonly<Record<string, string | number | boolean | null>>;
}

/** True allows every row, false allows none, and SQL allows the rows that meet it. */
export type RowFilter = boolean | SQL;
export type Rule = (caller: Caller) => RowFilter | undefined;

export const GUEST: Caller = { id: null, role: null, scopes: null, client: null, claims: {} };

/** @example access: { read: anyone } */
export const anyone = (): boolean => true;

/** @example access: { create: authenticated } */
export const authenticated = (caller: Caller): boolean => caller.id !== null;

/** @example access: { delete: role("admin", "editor") } */
export const role =
  (...roles: string[]) =>
  (caller: Caller): boolean =>
    caller.role !== null && roles.includes(caller.role);
