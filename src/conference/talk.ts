import { sql } from "drizzle-orm";
import * as v from "valibot";
import { attachments, ratings, talks, talksSpeakers } from "../../db/conference/schema.ts";
import { belongsTo, check, hasMany, manyToMany, resource } from "../index.ts";
import { overlapWarnings } from "./conflicts.ts";
import { clock, day, line, links, positive, prose, requiredLine } from "./fields.ts";
import { publishSpeakers } from "./publish-speakers.ts";
import { Planned, updatePlan } from "./release/plan.ts";
import { organiser, ownsTalk, publishedOr } from "./roles.ts";
import { updateTimes } from "./talk-times.ts";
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
  planned: v.optional(Planned),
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
  listDeletes: true,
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
    planned: {
      ...organiserOnly,
      read: organiser,
      keep: true,
      merge: false,
      description: "Where the talk will be at the next release. Seen only by organisers",
    },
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
    await updatePlan(write, context);
    if (write.previous && write.values.status === "confirmed") {
      write.also(publishSpeakers(context.db, [write.previous.id]));
    }
  },
});
