import { type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { rooms, speakers, talks, talksSpeakers } from "../../db/conference/schema.ts";
import { action, type Context, type Entry, rows, statement, type Warning } from "../index.ts";
import { organiser } from "./roles.ts";

const MAX_LISTED = 5000;
const LONGEST_MINUTES = 14 * 60;

/** Two talks that have a room or a speaker at the same time. */
interface Overlap {
  type: "room" | "speaker";
  subject: number;
  name: string;
  first: string;
  second: string;
}

const Brief = v.object({
  id: v.number(),
  title: v.string(),
  starts_at: v.nullable(v.string()),
  ends_at: v.nullable(v.string()),
});
type Brief = v.InferOutput<typeof Brief>;

const brief = (row: string): SQL =>
  sql.raw(`json_object(${Object.keys(Brief.entries).map((name) => `'${name}', ${row}.${name}`)})`);
const AT_ONCE =
  sql.raw(`b.day between date(a.day, '-1 day') and date(a.day, '+1 day') and a.status != 'cancelled' and b.status != 'cancelled'
  and a.duration > 0 and b.duration > 0 and unixepoch(a.starts_at) < unixepoch(b.ends_at) and unixepoch(b.starts_at) < unixepoch(a.ends_at)`);

const overlaps = (subjects: SQL, which: SQL): SQL => sql`
  select 'room' as type, r.id as subject, r.name, ${brief("a")} as first, ${brief("b")} as second
    from ${subjects} cross join ${talks} b on b.room_id = a.room_id cross join ${rooms} r on r.id = a.room_id where ${which} and ${AT_ONCE}
  union all
  select 'speaker', s.id, s.name, ${brief("a")}, ${brief("b")}
    from ${subjects} cross join ${talksSpeakers} x on x.talk_id = a.id cross join ${talksSpeakers} y on y.speaker_id = x.speaker_id
    cross join ${talks} b on b.id = y.talk_id cross join ${speakers} s on s.id = x.speaker_id where ${which} and ${AT_ONCE}
  limit ${sql.placeholder("limit")} + 0`;

const EVERY = overlaps(sql`${talks} a`, sql`a.id < b.id`);
const OF_SOME = overlaps(
  sql`json_each(${sql.placeholder("ids")}) cross join ${talks} a on a.id = value`,
  sql`a.id != b.id`,
);
const TOO_LONG = sql`select ${brief("a")} as talk from ${talks} a where duration > ${LONGEST_MINUTES} and status != 'cancelled'`;

/** Only organisers set times, and only they may hear of every draft. */
export async function overlapWarnings(entries: Entry[], { caller, database }: Context): Promise<Warning[]> {
  const ids = entries
    .filter(({ fields, related }) => fields.ends_at && (fields.room || related.speakers?.length))
    .map(({ fields }) => fields.id);
  if (ids.length === 0 || !organiser(caller)) return [];
  const found = await rows<Overlap>(database, OF_SOME, { ids, limit: Math.min(10 * ids.length, 1000) });
  return found.map(({ type, name, first, second }) => {
    const [own, other] = [JSON.parse(first), JSON.parse(second)] as [Brief, Brief];
    return {
      where: `talk ${own.id}`,
      message: `It overlaps talk ${other.id}, "${other.title}", which also has the ${type} ${name}`,
    };
  });
}

const Conflict = v.object({
  type: v.picklist(["room", "speaker", "duration"]),
  message: v.string(),
  room: v.optional(v.number()),
  speaker: v.optional(v.number()),
  talks: v.array(Brief),
});

export const conflicts = action({
  name: "conflicts",
  description: "Rooms and speakers that are booked twice, and talks of over 14 hours",
  get: {
    summary: "List the conflicts",
    access: organiser,
    output: v.object({ count: v.number(), more: v.boolean(), conflicts: v.array(Conflict) }),
    async handle({ database }) {
      const [pairs = [], long = []] = await database.read([
        statement(EVERY, { limit: MAX_LISTED + 1 }),
        statement(TOO_LONG),
      ]);
      const found = [
        ...(pairs as unknown as Overlap[])
          .slice(0, MAX_LISTED)
          .map(({ type, subject, name, first, second }) => ({
            type,
            message: `The ${type} ${name} is booked twice`,
            [type]: subject,
            talks: [JSON.parse(first), JSON.parse(second)],
          })),
        ...long.map(({ talk }) => ({
          type: "duration",
          message: "The talk lasts over 14 hours",
          talks: [JSON.parse(talk as string)],
        })),
      ];
      return { count: found.length, more: pairs.length > MAX_LISTED, conflicts: found };
    },
  },
});
