import type { Caller } from "../declare/access.ts";
import { Problem } from "./problem.ts";

/** A guest is asked for credentials; a known caller is refused. */
export const denial = (caller: Caller, deed: string): Problem =>
  caller.id === null
    ? new Problem("unauthorized", `Credentials are needed to ${deed}`)
    : new Problem("forbidden", `You may not ${deed}`);

export const notFound = (name: string, key: string): Problem =>
  new Problem("not-found", `There is no ${name} "${key}"`);
