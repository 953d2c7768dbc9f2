import { count, desc, eq, sql } from "drizzle-orm";
import * as v from "valibot";
import { ratings, speakers, talks, talksSpeakers } from "../../db/conference/schema.ts";
import { action, type DrizzleDatabase } from "../index.ts";
import { organiser } from "./roles.ts";

const average = sql<number>`avg(${ratings.score})`;
const FIGURES = {
  avg: average,
  count: count(),
  min: sql<number>`min(${ratings.score})`,
  max: sql<number>`max(${ratings.score})`,
};
const BEST_FIRST = [desc(average), desc(count())];

const byTalk = (db: DrizzleDatabase) =>
  db
    .select({ talk: talks.id, title: talks.title, ...FIGURES })
    .from(ratings)
    .innerJoin(talks, eq(talks.id, ratings.talk_id))
    .groupBy(talks.id)
    .orderBy(...BEST_FIRST, talks.id);

const bySpeaker = (db: DrizzleDatabase) =>
  db
    .select({ speaker: speakers.id, name: speakers.name, ...FIGURES })
    .from(ratings)
    .innerJoin(talksSpeakers, eq(talksSpeakers.talk_id, ratings.talk_id))
    .innerJoin(speakers, eq(speakers.id, talksSpeakers.speaker_id))
    .groupBy(speakers.id)
    .orderBy(...BEST_FIRST, speakers.id);

const byTrack = (db: DrizzleDatabase) =>
  db
    .select({ track: talks.track, ...FIGURES })
    .from(ratings)
    .innerJoin(talks, eq(talks.id, ratings.talk_id))
    .groupBy(talks.track)
    .orderBy(...BEST_FIRST, talks.track);

const QUERIES = { talk: byTalk, speaker: bySpeaker, track: byTrack };

export const ratingStats = action({
  name: "stats-ratings",
  path: "/stats/ratings",
  description: "Figures of the ratings",
  post: {
    summary: "Sum up the ratings by talk, speaker or track",
    access: organiser,
    scope: "read",
    input: v.object({ by: v.picklist(["talk", "speaker", "track"]) }),
    output: v.array(v.looseObject({ avg: v.number(), count: v.number(), min: v.number(), max: v.number() })),
    handle: ({ db }, { by }) => QUERIES[by](db).all(),
  },
});
