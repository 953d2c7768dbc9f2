import type { Caller } from "./access.ts";
import { Problem } from "./problem.ts";

/** A 401 for a guest, who may yet log in, and a 403 for a known caller. */
export const accessDenied = (caller: Caller, operation: string): Problem =>
  caller.id === null
    ? new Problem("unauthorized", `Credentials are needed to ${operation}`)
    : new Problem("forbidden", `You may not ${operation}`);

export const notFound = (name: string, key: string): Problem =>
  new Problem("not-found", `There is no ${name} "${key}"`);
