import { and, eq, inArray, sql } from "drizzle-orm";
import { speakers, talksSpeakers } from "../../db/conference/schema.ts";
import { type DrizzleDatabase, type Statement, statement } from "../index.ts";

/** Publishes the speakers who were created with a draft talk, and have waited for it to be confirmed. */
export function publishSpeakers(db: DrizzleDatabase, talkIds: number[]): Statement {
  const speakerIds = db
    .select({ id: talksSpeakers.speaker_id })
    .from(talksSpeakers)
    .where(sql`${talksSpeakers.talk_id} in (select value from json_each(${JSON.stringify(talkIds)}))`);
  return statement(
    db
      .update(speakers)
      .set({ status: "confirmed", awaits_talk: false, updated_at: new Date().toISOString() })
      .where(and(eq(speakers.awaits_talk, true), inArray(speakers.id, speakerIds))),
  );
}
