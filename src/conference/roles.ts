import { type SQL, sql } from "drizzle-orm";
import { talks, talksSpeakers } from "../../db/conference/schema.ts";
import { type Caller, role } from "../index.ts";

export const ROLES = ["admin", "organiser", "speaker"] as const;

/** An admin may do all that an organiser may. */
export const organiser = role("admin", "organiser");

/** The speaker that a caller with that role is. */
export function speakerId(caller: Caller): number | undefined {
  const id = caller.claims.speaker_id;
  return caller.role === "speaker" && typeof id === "number" ? id : undefined;
}

/** Organisers, and each talk's own speakers. */
export function ownsTalk(caller: Caller): boolean | SQL {
  const id = speakerId(caller);
  if (id === undefined) return organiser(caller);
  return sql`${talks.id} in (select ${talksSpeakers.talk_id} from ${talksSpeakers} where ${talksSpeakers.speaker_id} = ${id})`;
}

/** What is not a draft, and the drafts that are the caller's own. */
export const publishedOr = (published: SQL, own: boolean | SQL): boolean | SQL =>
  own === true || (own === false ? published : sql`${published} or ${own}`);
