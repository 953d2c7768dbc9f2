import { sql } from "drizzle-orm";
import * as v from "valibot";
import { ratings, speakers, talks, talksSpeakers } from "../../db/conference/schema.ts";
import { action, rows } from "../index.ts";
import { organiser } from "./roles.ts";

const FIGURES = sql`avg(score) as avg, count(*) as count, min(score) as min, max(score) as max from ${ratings} r join ${talks} t on t.id = r.talk_id`;
const BEST_FIRST = sql`group by 1 order by avg desc, count desc, 1`;
const BY = {
  talk: sql`select t.id as talk, t.title, ${FIGURES} ${BEST_FIRST}`,
  speaker: sql`select s.id as speaker, s.name, ${FIGURES} join ${talksSpeakers} x on x.talk_id = t.id join ${speakers} s on s.id = x.speaker_id ${BEST_FIRST}`,
  track: sql`select t.track, ${FIGURES} ${BEST_FIRST}`,
};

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
    handle: ({ database }, { by }) => rows(database, BY[by]),
  },
});
