import { type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { conference as table, talks } from "../../db/conference/schema.ts";
import {
  anyone,
  type Context,
  type Database,
  guard,
  lookUp,
  resource,
  rows,
  type Statement,
} from "../index.ts";
import { updateAll } from "./bulk.ts";
import { clock, line, webUrl, zone } from "./fields.ts";
import { organiser } from "./roles.ts";
import { type Times, timesOf, zoneName } from "./time.ts";

export type Conference = typeof table.$inferSelect;

const ROW = sql`select * from ${table}`;
const SAME_ZONE = sql`(select timezone from ${table}) is ${sql.placeholder("zone")}`;
const TIMED = sql`from ${talks} where starts_at is not null`;
const CLOCKS: SQL = sql`(select group_concat(id || day || start_time || coalesce(end_time, '')) ${TIMED})`;

/** The one row. Hooks get it through `context.once`. */
export async function loadConference({ database }: Pick<Context, "database">): Promise<Conference> {
  return (await lookUp<Conference>(database, ROW)) as Conference;
}

/** Fails a write whose instants were worked out in a zone that has changed since. */
export const sameZone = ({ timezone }: Conference): Statement => guard(SAME_ZONE, { zone: timezone });

/** Keeps each talk's wall clock, and gives it the instants of another zone. */
export async function retime(database: Database, timezone: string): Promise<Statement[]> {
  const [before] = await rows<{ clocks: string | null }>(database, sql`select ${CLOCKS} as clocks`);
  const timed = await rows<Times & { id: number }>(
    database,
    sql`select id, day, start_time, end_time, starts_at, ends_at ${TIMED}`,
  );
  const updated_at = new Date().toISOString();
  const moved = timed.flatMap((talk) => {
    const times = timesOf(talk, timezone);
    return times.starts_at === talk.starts_at && times.ends_at === talk.ends_at
      ? []
      : { id: talk.id, ...times, updated_at };
  });
  return [guard(sql`${CLOCKS} is ${before?.clocks ?? null}`), ...updateAll(talks, moved)];
}

export const conference = resource({
  name: "conference",
  description: "The conference itself",
  table,
  singleton: true,
  input: v.object({
    title: v.optional(line),
    acronym: v.optional(line),
    url: v.optional(webUrl),
    timezone: v.optional(v.pipe(zone, v.transform(zoneName))),
    day_change: v.optional(clock, "04:00"),
    ratings_open: v.optional(v.boolean(), false),
  }),
  fields: {
    timezone: { description: "The zone of every day and time. Changing it keeps the talks' wall clocks" },
    day_change: {
      holds: "time",
      description: "A talk that starts before this time belongs to the day before",
    },
    ratings_open: { description: "Whether anyone may rate talks" },
  },
  putClears: [],
  versions: { 2: { putClears: "all" } },
  access: { read: anyone, update: organiser },
  async before({ values, also }, { database }) {
    if (values.timezone !== undefined) also(...(await retime(database, values.timezone ?? "UTC")));
  },
});
