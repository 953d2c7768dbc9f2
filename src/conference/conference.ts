import { type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { conference as table, talks } from "../../db/conference/schema.ts";
import {
  anyone,
  type Context,
  type Database,
  guard,
  lookUp,
  Problem,
  resource,
  rows,
  type Statement,
} from "../index.ts";
import { updateAll } from "./bulk.ts";
import { clock, line, webUrl, zone } from "./fields.ts";
import { organiser } from "./roles.ts";
import { inZone, type Times, timesOf, wallText, zoneName } from "./time.ts";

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

/** Whether a zone's clocks show a talk's instants just as they are stored. */
const fitsZone = ({ starts_at, ends_at }: Times, zone: string): boolean =>
  [starts_at, ends_at].every((time) => !time || inZone(Date.parse(time), zone) === time);

/**
 * Keeps each talk's wall clock, and gives it the instants of another zone. It warns of each talk
 * whose times or length cannot stay, because the clocks of one zone change during it.
 */
export async function retime(
  database: Database,
  timezone: string,
  warn: (message: string) => void,
): Promise<Statement[]> {
  const [before] = await rows<{ clocks: string | null }>(database, sql`select ${CLOCKS} as clocks`);
  const timed = await rows<Times & { id: number }>(
    database,
    sql`select id, day, start_time, end_time, starts_at, ends_at, duration ${TIMED}`,
  );
  const updated_at = new Date().toISOString();
  const moved = timed
    .filter((talk) => !fitsZone(talk, timezone))
    .map((talk) => {
      const times = timesOf(talk, timezone);
      const subject = `Talk ${talk.id}, at ${wallText(talk)},`;
      if ((times.duration ?? 0) >= 24 * 60)
        throw new Problem(
          "unprocessable",
          `${subject} would last 24 hours or more in ${timezone}. Shorten it first`,
        );
      if (wallText(times) !== wallText(talk))
        warn(`${subject} became ${wallText(times)}, since the clocks skip forward then in ${timezone}`);
      else if (times.duration !== talk.duration)
        warn(
          `${subject} lasts ${times.duration} minutes in ${timezone} instead of ${talk.duration}, since the clocks change`,
        );
      return { id: talk.id, ...times, updated_at };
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
  async before({ values, also, warn }, { database }) {
    if (values.timezone === undefined) return;
    also(...(await retime(database, values.timezone ?? "UTC", (message) => warn("timezone", message))));
  },
});
