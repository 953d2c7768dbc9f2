import { isNotNull, sql } from "drizzle-orm";
import { QueryBuilder } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { conference as table, talks } from "../../db/conference/schema.ts";
import {
  anyone,
  type Context,
  check,
  type Database,
  drizzleOf,
  guard,
  lookUp,
  Problem,
  resource,
  type Statement,
} from "../index.ts";
import { updateAll } from "./bulk.ts";
import { clock, line, webUrl, zone } from "./fields.ts";
import { organiser } from "./roles.ts";
import { IMAGE_TYPES } from "./speaker.ts";
import { computeTimes, formatInZone, type Times, wallText, zoneName } from "./time.ts";
import { TRANSLATIONS } from "./translations.ts";

export type Conference = typeof table.$inferSelect;

// These are compiled once, since most requests need them.
const query = new QueryBuilder();
const CONFERENCE = query.select().from(table);
const HAS_ZONE = sql`${query.select({ timezone: table.timezone }).from(table)} is ${sql.placeholder("zone")}`;

const isTimed = isNotNull(talks.starts_at);
/** A text that changes whenever a talk is given a time, moved or deleted. */
const WALL_CLOCKS = query
  .select({
    clocks: sql`group_concat(${talks.id} || ${talks.day} || ${talks.start_time} || coalesce(${talks.end_time}, ''))`,
  })
  .from(talks)
  .where(isTimed);

/** The conference's one row. Hooks get it through `context.once`. */
export async function loadConference(
  context: Pick<Context, "database"> & Partial<Pick<Context, "reading">>,
): Promise<Conference> {
  const { database } = context.reading?.("conference") ?? context;
  const row = await lookUp<Conference>(database, CONFERENCE);
  if (!row) throw new Error("The table conference has lost its one row. Restore a backup");
  // `lookUp` does not decode columns, so the flag arrives as 0 or 1, and JSON as text.
  const logo = row.logo && JSON.parse(String(row.logo));
  const translations = row.translations && JSON.parse(String(row.translations));
  return { ...row, ratings_open: Boolean(row.ratings_open), logo, translations };
}

/** Fails a write whose instants were computed in a zone that has changed since. */
export const zoneUnchanged = ({ timezone }: Conference): Statement => guard(HAS_ZONE, { zone: timezone });

/** Whether a talk's instants are stored with the offsets that a zone has at those times. */
const fitsZone = ({ starts_at, ends_at }: Times, zone: string): boolean =>
  [starts_at, ends_at].every((time) => !time || formatInZone(Date.parse(time), zone) === time);

type Warn = (message: string) => void;

/** A talk's times in another zone. It warns if a change of the clocks alters the talk's wall clock or length. */
function moveToZone(talk: Times & { id: number }, zone: string, warn: Warn): Times {
  const times = computeTimes(talk, zone);
  const subject = `Talk ${talk.id}, at ${wallText(talk)},`;
  if ((times.duration ?? 0) >= 24 * 60)
    throw new Problem("unprocessable", `${subject} would last 24 hours or more in ${zone}. Shorten it first`);
  if (wallText(times) !== wallText(talk))
    warn(`${subject} became ${wallText(times)}, since the clocks skip forward then in ${zone}`);
  else if (times.duration !== talk.duration)
    warn(
      `${subject} lasts ${times.duration} minutes in ${zone} instead of ${talk.duration}, since the clocks change`,
    );
  return times;
}

/** The new values of those talks whose instants are not in a zone yet. */
export function moveAllToZone(timed: (Times & { id: number })[], zone: string, warn: Warn): object[] {
  const updated_at = new Date().toISOString();
  return timed
    .filter((talk) => !fitsZone(talk, zone))
    .map((talk) => ({ id: talk.id, ...moveToZone(talk, zone, warn), updated_at }));
}

/**
 * The statements that keep each talk's wall clock, and give it the instants of another zone. Their
 * guard fails if a talk is moved before they run.
 */
export async function retime(database: Database, zone: string, warn: Warn): Promise<Statement[]> {
  const db = drizzleOf(database);
  const { id, day, start_time, end_time, starts_at, ends_at, duration } = talks;
  const [[before], timed] = await db.batch([
    db.all<{ clocks: string | null }>(sql`select ${WALL_CLOCKS} as clocks`),
    db.select({ id, day, start_time, end_time, starts_at, ends_at, duration }).from(talks).where(isTimed),
  ]);
  const moved = moveAllToZone(timed, zone, warn);
  return [guard(sql`${WALL_CLOCKS} is ${before?.clocks ?? null}`), ...updateAll(talks, moved)];
}

/** A BCP 47 tag in its usual spelling. `Intl` alone would take any word of five to eight letters, such as "German". */
function toLanguageTag(text: string): string | undefined {
  try {
    return /^[a-z]{2,3}(-|$)/i.test(text) ? Intl.getCanonicalLocales(text)[0] : undefined;
  } catch {
    return undefined;
  }
}

const language = v.pipe(
  v.string(),
  v.maxLength(35),
  check(
    "regexNotMatch",
    (text: string) => toLanguageTag(text) !== undefined,
    "Must be a language tag such as en or de-AT",
  ),
  v.examples(["en"]),
  v.transform((text) => toLanguageTag(text) as string),
);

const colour = v.pipe(
  v.string(),
  v.regex(/^#[0-9a-fA-F]{6}$/, "Must be a colour in the format #rrggbb, such as #0b5d6b"),
  v.examples(["#0b5d6b"]),
  v.toLowerCase(),
);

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
    language: v.optional(language),
    colour: v.optional(colour),
    translations: TRANSLATIONS.conference.input,
  }),
  files: { logo: { types: IMAGE_TYPES, maxBytes: 2 * 2 ** 20 } },
  fields: {
    timezone: { description: "The zone of every day and time. Changing it keeps the talks' wall clocks" },
    day_change: {
      holds: "time",
      description: "A talk that starts before this time belongs to the day before",
    },
    ratings_open: { description: "Whether anyone may rate talks" },
    language: { keep: true, description: "The language that the programme is written in, such as en" },
    colour: { keep: true, description: "The accent colour of the public pages, as #rrggbb" },
    translations: TRANSLATIONS.conference.options,
  },
  putClears: [],
  versions: { 2: { putClears: "all" } },
  access: { read: anyone, update: organiser },
  async before({ values, also, warn }, { database }) {
    if (values.timezone === undefined) return;
    also(...(await retime(database, values.timezone ?? "UTC", (message) => warn("timezone", message))));
  },
});
