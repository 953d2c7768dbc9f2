import type { rooms, speakers } from "../../db/conference/schema.ts";
import type { Context, Entry } from "../index.ts";
import { type Conference, loadConference } from "./conference.ts";
import { inLanguage, keptRecords } from "./kept-records.ts";
import { comparePositions } from "./room-order.ts";
import type { Talk } from "./talk.ts";
import { addDays, toInstant } from "./time.ts";

export type Speaker = typeof speakers.$inferSelect;
export type Room = typeof rooms.$inferSelect;

/** A talk with its room and speakers, as the feeds and the pages show it. */
export interface Session extends Omit<Talk, "room_id"> {
  room: Room | undefined;
  speakers: Speaker[];
  /** The conference day that it belongs to. For a talk that starts before the day change, that is the day before. */
  date: string | null;
  /** In the whole programme, the kept entry that it was made from. That is replaced when anything in it changes. */
  source?: Entry<Talk> | undefined;
}

export interface Programme {
  conference: Conference;
  zone: string;
  /** Sorted by their start, then by their room's position. Those with no time come last in their day, and those with no day last of all. */
  sessions: Session[];
  /** For the whole programme, the language that was asked for, unless nothing has translations. */
  lang?: string;
}

function toSession(
  { fields, related }: Entry<Talk>,
  { day_change }: Conference,
  zone: string,
  source: Session["source"],
): Session {
  const { day, starts_at } = fields;
  const isBeforeDayChange = day && starts_at && Date.parse(starts_at) < toInstant(day, day_change, zone);
  const speakers = related.speakers?.map((speaker) => speaker.fields as Speaker) ?? [];
  return {
    ...fields,
    room: related.room?.[0]?.fields as Room | undefined,
    speakers,
    date: isBeforeDayChange ? addDays(day, -1) : day,
    source,
  };
}

const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b);

/** The conference, with its title in a language if it has been translated. */
export async function loadConferenceIn(
  context: Context,
  lang: string | null | undefined,
): Promise<Conference> {
  const conference = await loadConference(context);
  if (!lang || !conference.translations) return conference;
  const [translated] = await context.records<Conference>("conference", new URLSearchParams({ lang }));
  return { ...conference, title: translated?.fields.title ?? conference.title };
}

/** Whether a query string selects every talk. */
export function isWhole(query: string): boolean {
  const parameters = new URLSearchParams(query);
  return parameters.size === (parameters.has("lang") ? 1 : 0);
}

const ZOOM = "zoom=speakers,room";

const loadAllTalks = (context: Context): Promise<Entry<Talk>[]> =>
  keptRecords(context, {
    resource: "talk",
    query: ZOOM,
    // Any change to a room counts, since `insert or replace` removes one of the same name and logs only the new one.
    embedsChanged: ({ related: { speakers = [] } }, changed) =>
      changed("room").size > 0 || speakers.some(({ key }) => changed("speaker").has(key)),
  });

/** After an edit, every feed asks for the same talks, and they are put in order once. */
const ordered = new WeakMap<object, Programme>();

/** The talks that `/talk` would give a guest for a query string. Its `lang` applies to the conference too. */
export async function loadProgramme(context: Context, query: string): Promise<Programme> {
  const lang = new URLSearchParams(query).get("lang") ?? "";
  const conference = await loadConferenceIn(context, lang);
  if (!isWhole(query))
    return toProgramme(conference, await context.records<Talk>("talk", `${query}&${ZOOM}`));
  const kept = await loadAllTalks(context);
  const entries = inLanguage(context, "talk", lang, kept);
  const isTranslated = entries !== kept || conference.translations;
  const last = ordered.get(entries);
  const isSame =
    last?.conference.timezone === conference.timezone && last.conference.day_change === conference.day_change;
  const programme = isSame ? last : toProgramme(conference, entries, kept);
  ordered.set(entries, programme);
  return { ...programme, conference, lang: isTranslated ? lang : "" };
}

/** Puts talks in order, each with its room and speakers. */
export function toProgramme(
  conference: Conference,
  entries: Entry<Talk>[],
  sources?: Entry<Talk>[],
): Programme {
  const zone = conference.timezone ?? "UTC";
  const sortable = entries.map((entry, index): [Session, number] => {
    const { starts_at } = entry.fields;
    return [
      toSession(entry, conference, zone, sources?.[index]),
      starts_at ? Date.parse(starts_at) : Number.MAX_SAFE_INTEGER,
    ];
  });
  sortable.sort(
    ([a, startOfA], [b, startOfB]) =>
      compareText(a.date ?? "~", b.date ?? "~") ||
      startOfA - startOfB ||
      comparePositions(a.room, b.room) ||
      a.id - b.id,
  );
  return { conference, zone, sessions: sortable.map(([session]) => session) };
}

export const talkPage = (root: string, { id }: Pick<Session, "id">): string => `${root}/schedule/talk/${id}`;
