import { sql } from "drizzle-orm";
import * as v from "valibot";
import { attachments, ratings, speakers, talks, talksSpeakers } from "../../db/conference/schema.ts";
import {
  belongsTo,
  type Context,
  check,
  hasMany,
  manyToMany,
  resource,
  statement,
  type Write,
} from "../index.ts";
import { loadConference, sameZone } from "./conference.ts";
import { overlapWarnings } from "./conflicts.ts";
import { clock, day, line, links, needed, positive, prose } from "./fields.ts";
import { organiser, ownsTalk, publishedOr } from "./roles.ts";
import { timesOf, WALL_FIELDS } from "./time.ts";

export type Talk = typeof talks.$inferSelect;

const Talk = v.object({
  title: needed("You miss the title of the talk", "Hypermedia in practice"),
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
});

const none = v.optional(v.object({}));
const BY_TYPE = {
  talk: { details: none },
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
    details: none,
    speakers: v.pipe(
      v.array(v.unknown()),
      check("notInArray", (list: unknown[]) => list.length === 0, "A break has no speakers"),
    ),
  },
};

const PUBLISH_SPEAKERS = sql`update ${speakers} set status = 'confirmed', awaits_talk = 0, updated_at = ${sql.placeholder("now")}
  where awaits_talk and id in (select speaker_id from ${talksSpeakers} where talk_id = ${sql.placeholder("id")})`;

async function place({ values, previous, also, fault, warn }: Write<Talk>, context: Context): Promise<void> {
  const wall = { day: null, start_time: null, end_time: null, ...previous };
  const changed = WALL_FIELDS.filter(
    (name) => values[name] !== undefined && values[name] !== previous?.[name],
  );
  if (changed.length === 0) return;
  Object.assign(wall, Object.fromEntries(changed.map((name) => [name, values[name]])));
  const conference = wall.day && wall.start_time ? await context.once(loadConference) : undefined;
  // An imported start in a repeated hour stays the one that the file gave.
  const known = changed.join() === "end_time" ? previous?.starts_at : undefined;
  const times = timesOf(wall, conference?.timezone ?? "UTC", known);
  if ((times.duration ?? 0) >= 24 * 60) fault("end_time", "notBetween", "A talk must last under 24 hours");
  for (const name of WALL_FIELDS) {
    if (times[name] !== wall[name])
      warn(name, `The clocks skip forward then, so ${wall[name]} became ${times[name]}`);
  }
  Object.assign(values, times);
  if (conference) also(sameZone(conference));
}

const scheduled = { write: organiser };

export const talk = resource({
  name: "talk",
  description: "Talks, workshops, panels and breaks",
  table: talks,
  input: Talk,
  depends: { type: BY_TYPE },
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
    track: scheduled,
    format: { ...scheduled, description: 'Free text, such as "lightning talk"' },
    day: { ...scheduled, holds: "date", description: "The day of the start, in the conference's zone" },
    start_time: { ...scheduled, holds: "time" },
    end_time: { ...scheduled, holds: "time", description: "An end before the start is past midnight" },
    starts_at: { holds: "instant" },
    ends_at: { holds: "instant" },
    duration: { description: "Minutes" },
    status: { ...scheduled, keep: true, description: "A draft is seen only by organisers and its speakers" },
    type: { ...scheduled, description: "Picks the rules for details" },
    details: scheduled,
    do_not_record: { keep: true, description: "A speaker has refused to be recorded" },
    speakers: scheduled,
    room: scheduled,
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
    await place(write, context);
    if (write.previous && write.values.status === "confirmed") {
      write.also(statement(PUBLISH_SPEAKERS, { id: write.previous.id, now: new Date().toISOString() }));
    }
  },
});
