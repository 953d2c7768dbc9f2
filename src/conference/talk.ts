import { and, eq, inArray, sql } from "drizzle-orm";
import * as v from "valibot";
import { attachments, ratings, speakers, talks, talksSpeakers } from "../../db/conference/schema.ts";
import {
  belongsTo,
  type Context,
  check,
  type DrizzleDatabase,
  hasMany,
  manyToMany,
  resource,
  type Statement,
  statement,
  type Write,
} from "../index.ts";
import { loadConference, zoneUnchanged } from "./conference.ts";
import { overlapWarnings } from "./conflicts.ts";
import { clock, day, line, links, positive, prose, requiredLine } from "./fields.ts";
import { organiser, ownsTalk, publishedOr } from "./roles.ts";
import { computeTimes, WALL_FIELDS } from "./time.ts";
import { TRANSLATIONS } from "./translations.ts";

export type Talk = typeof talks.$inferSelect;

const Talk = v.object({
  title: requiredLine("You miss the title of the talk", "Hypermedia in practice"),
  subtitle: v.optional(line),
  abstract: v.optional(prose),
  description: v.optional(prose),
  track: v.optional(line),
  language: v.optional(line),
  format: v.optional(line),
  day,
  start_time: v.optional(clock),
  end_time: v.optional(clock),
  status: v.optional(v.picklist(talks.status.enumValues), "confirmed"),
  links,
  type: v.optional(v.picklist(talks.type.enumValues), "talk"),
  details: v.optional(v.record(v.string(), v.unknown())),
  do_not_record: v.optional(v.boolean(), false),
  translations: TRANSLATIONS.talk.input,
});

const noDetails = v.optional(v.object({}));
const SCHEMAS_BY_TYPE = {
  talk: { details: noDetails },
  workshop: {
    details: v.optional(
      v.object({
        capacity: v.optional(positive),
        prerequisites: v.optional(v.pipe(v.array(line), v.maxLength(100))),
      }),
    ),
  },
  panel: { details: v.object({ moderator: line }) },
  break: {
    details: noDetails,
    speakers: v.pipe(
      v.array(v.unknown()),
      check("notInArray", (list: unknown[]) => list.length === 0, "A break has no speakers"),
    ),
  },
};

/** Publishes the speakers who were created with a draft talk, and have waited for it to be confirmed. */
function publishSpeakers(db: DrizzleDatabase, talkId: number): Statement {
  const speakerIds = db
    .select({ id: talksSpeakers.speaker_id })
    .from(talksSpeakers)
    .where(eq(talksSpeakers.talk_id, talkId));
  return statement(
    db
      .update(speakers)
      .set({ status: "confirmed", awaits_talk: false, updated_at: new Date().toISOString() })
      .where(and(eq(speakers.awaits_talk, true), inArray(speakers.id, speakerIds))),
  );
}

/** Computes a talk's instants and duration when its day or one of its clock times changes. */
async function updateTimes(
  { values, previous, also, fault, warn }: Write<Talk>,
  context: Context,
): Promise<void> {
  const wall = { day: null, start_time: null, end_time: null, ...previous };
  const changed = WALL_FIELDS.filter(
    (name) => values[name] !== undefined && values[name] !== previous?.[name],
  );
  if (changed.length === 0) return;
  Object.assign(wall, Object.fromEntries(changed.map((name) => [name, values[name]])));
  const conference = wall.day && wall.start_time ? await context.once(loadConference) : undefined;
  // If only the end changes, the stored start is kept, since it may be the second of two equal clock times.
  const fixedStart = changed.join() === "end_time" ? previous?.starts_at : undefined;
  const times = computeTimes(wall, conference?.timezone ?? "UTC", fixedStart);
  if ((times.duration ?? 0) >= 24 * 60) fault("end_time", "notBetween", "A talk must last under 24 hours");
  for (const name of WALL_FIELDS) {
    if (times[name] !== wall[name])
      warn(name, `The clocks skip forward then, so ${wall[name]} became ${times[name]}`);
  }
  Object.assign(values, times);
  if (conference) also(zoneUnchanged(conference));
}

const organiserOnly = { write: organiser };

export const talk = resource({
  name: "talk",
  description: "Talks, workshops, panels and breaks",
  table: talks,
  input: Talk,
  depends: { type: SCHEMAS_BY_TYPE },
  putClears: ["abstract", "start_time", "end_time"],
  versions: { 2: { input: v.partial(Talk, ["day"]), putClears: "all" } },
  relations: {
    speakers: manyToMany("speaker", {
      from: talksSpeakers.talk_id,
      to: talksSpeakers.speaker_id,
      position: talksSpeakers.position,
    }),
    room: belongsTo("room", talks.room_id),
    attachments: hasMany("attachment", attachments.talk_id),
    ratings: hasMany("rating", ratings.talk_id),
  },
  embed: ["speakers", "room"],
  search: ["title", "speakers.name", "abstract"],
  fields: {
    track: organiserOnly,
    format: { ...organiserOnly, description: 'Free text, such as "lightning talk"' },
    day: { ...organiserOnly, holds: "date", description: "The day of the start, in the conference's zone" },
    start_time: { ...organiserOnly, holds: "time" },
    end_time: { ...organiserOnly, holds: "time", description: "An end before the start is past midnight" },
    starts_at: { holds: "instant" },
    ends_at: { holds: "instant" },
    duration: { description: "Minutes" },
    status: {
      ...organiserOnly,
      keep: true,
      description: "A draft is seen only by organisers and its speakers",
    },
    type: { ...organiserOnly, description: "Picks the rules for details" },
    details: organiserOnly,
    do_not_record: { keep: true, description: "A speaker has refused to be recorded" },
    speakers: organiserOnly,
    room: organiserOnly,
    translations: TRANSLATIONS.talk.options,
  },
  access: {
    read: (caller) => publishedOr(sql`${talks.status} != 'draft'`, ownsTalk(caller)),
    create: organiser,
    update: ownsTalk,
    delete: organiser,
  },
  after: ({ operation, entries }, context) =>
    operation === "delete" ? undefined : overlapWarnings(entries, context),
  async before(write, context) {
    await updateTimes(write, context);
    if (write.previous && write.values.status === "confirmed") {
      write.also(publishSpeakers(context.db, write.previous.id));
    }
  },
});
