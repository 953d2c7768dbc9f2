import { eq, type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { speakers, talksSpeakers } from "../../db/conference/schema.ts";
import { type Caller, manyToMany, resource } from "../index.ts";
import { line, links, prose, requiredLine, webUrl } from "./fields.ts";
import { organiser, publishedOr, speakerId } from "./roles.ts";
import { TRANSLATIONS } from "./translations.ts";

export const IMAGE_TYPES = ["image/png", "image/jpeg", "image/webp", "image/gif", "image/avif"];

/** Allows organisers, and the speaker whose record it is. */
function ownsSpeaker(caller: Caller): boolean | SQL {
  const id = speakerId(caller);
  return id === undefined ? organiser(caller) : eq(speakers.id, id);
}

const Speaker = v.object({
  name: requiredLine("You miss the name of the speaker", "Ada Example"),
  title: requiredLine("You miss the job title of the speaker", "Engineer"),
  company: requiredLine("You miss the company of the speaker", "Example Ltd"),
  url_company: v.optional(webUrl),
  twitter: v.optional(line),
  bio: v.optional(prose),
  status: v.optional(v.picklist(speakers.status.enumValues), "confirmed"),
  links,
  contact: v.optional(
    v.object({
      email: v.optional(v.pipe(v.string(), v.maxLength(254), v.rfcEmail())),
      phone: v.optional(line),
    }),
  ),
  translations: TRANSLATIONS.speaker.input,
});

export const speaker = resource({
  name: "speaker",
  description: "The people who give the talks",
  table: speakers,
  input: Speaker,
  putClears: ["url_company", "twitter"],
  versions: { 2: { input: v.partial(Speaker, ["title", "company"]), putClears: "all" } },
  relations: {
    talks: manyToMany("talk", { from: talksSpeakers.speaker_id, to: talksSpeakers.talk_id, readOnly: true }),
  },
  embed: ["talks"],
  listDeletes: true,
  search: ["name", "company", "bio"],
  hidden: ["awaits_talk"],
  files: { photo: { types: IMAGE_TYPES, maxBytes: 10 * 2 ** 20 } },
  fields: {
    title: { description: "The job title" },
    status: {
      write: organiser,
      keep: true,
      description: "A draft is seen only by organisers and the speaker",
    },
    contact: { read: ownsSpeaker, description: "Seen only by organisers and the speaker" },
    translations: TRANSLATIONS.speaker.options,
  },
  access: {
    read: (caller) => publishedOr(sql`${speakers.status} != 'draft'`, ownsSpeaker(caller)),
    create: organiser,
    update: ownsSpeaker,
    delete: organiser,
  },
  before({ values, within, operation }) {
    if (operation === "update" && values.status) values.awaits_talk = false;
    // A speaker who is created inside a draft talk must not be public before the talk is.
    const talkStatus = within?.values.status ?? within?.previous?.status;
    if (talkStatus === "draft" && values.status !== "draft")
      Object.assign(values, { status: "draft", awaits_talk: true });
  },
});
