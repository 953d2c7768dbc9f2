import type { SQL } from "drizzle-orm";

/** Who is asking. It is plain data, and a rule may depend on nothing else. */
export interface Caller {
  /** Null for a guest. */
  id: string | null;
  role: string | null;
  /** Null when no scope narrows the role. */
  scopes: readonly string[] | null;
  client: string | null;
  /** Whatever else the scheme knows of the caller, such as the record that stands for them. */
  claims: Readonly<Record<string, string | number | boolean | null>>;
}

/** Yes, no, or only for the rows that meet a condition. */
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
