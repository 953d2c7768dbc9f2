import { eq, inArray, type SQL, sql } from "drizzle-orm";
import { QueryBuilder } from "drizzle-orm/sqlite-core";
import { talks, talksSpeakers } from "../../db/conference/schema.ts";
import { type Caller, role } from "../index.ts";

export const ROLES = ["admin", "organiser", "speaker"] as const;

/** An admin may do all that an organiser may. */
export const organiser = role("admin", "organiser");

/** The id of the caller's own speaker record, if the caller has the role `speaker`. */
export function speakerId(caller: Caller): number | undefined {
  const id = caller.claims.speaker_id;
  return caller.role === "speaker" && typeof id === "number" ? id : undefined;
}

/** Allows organisers, and each talk's own speakers. */
export function ownsTalk(caller: Caller): boolean | SQL {
  const id = speakerId(caller);
  if (id === undefined) return organiser(caller);
  const ownTalks = new QueryBuilder()
    .select({ id: talksSpeakers.talk_id })
    .from(talksSpeakers)
    .where(eq(talksSpeakers.speaker_id, id));
  return inArray(talks.id, ownTalks);
}

/** Allows the published records, and the drafts that the caller owns. */
export function publishedOr(isPublished: SQL, isOwner: boolean | SQL): boolean | SQL {
  if (isOwner === true) return true;
  return isOwner === false ? isPublished : sql`${isPublished} or ${isOwner}`;
}
