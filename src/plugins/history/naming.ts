import type { Caller } from "../../engine/schema/access.ts";
import type { Context } from "../../engine/schema/context.ts";
import { type Naming, Recording } from "./recording.ts";

const recordings = new WeakMap<Context, Recording>();

/** A username, or a key's or client's name. An outside issuer's token may have only its subject. */
export function nameOf({ id, claims }: Caller): string | null {
  const name = claims.username ?? claims.preferred_username ?? claims.name ?? id;
  return name === null ? null : String(name);
}

export function beginEntry(context: Context, naming: Naming): Recording {
  const recording = new Recording(naming);
  recordings.set(context, recording);
  return recording;
}

/** Describes a request's entry. Call it before the request writes. It does nothing in an API with no history. */
export function nameEntry(context: Context, naming: Naming): void {
  Object.assign(recordings.get(context)?.naming ?? {}, naming);
}

/** The id of the entry that a request has made so far. */
export const entryOf = (context: Context): number | undefined => recordings.get(context)?.id;
