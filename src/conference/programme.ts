import type { rooms, speakers } from "../../db/conference/schema.ts";
import type { Context, Entry } from "../index.ts";
import { type Conference, loadConference } from "./conference.ts";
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
}

export interface Programme {
  conference: Conference;
  zone: string;
  /** Sorted by their start, then by their room's position. Those with no time come last in their day, and those with no day last of all. */
  sessions: Session[];
}

function toSession({ fields, related }: Entry<Talk>, { day_change }: Conference, zone: string): Session {
  const { day, starts_at } = fields;
  const isBeforeDayChange = day && starts_at && Date.parse(starts_at) < toInstant(day, day_change, zone);
  const speakers = related.speakers?.map((speaker) => speaker.fields as Speaker) ?? [];
  return {
    ...fields,
    room: related.room?.[0]?.fields as Room | undefined,
    speakers,
    date: isBeforeDayChange ? addDays(day, -1) : day,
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

/** The talks that `/talk` would give for a query string. Its `lang` applies to the conference too. */
export async function loadProgramme(context: Context, query: string): Promise<Programme> {
  const conference = await loadConferenceIn(context, new URLSearchParams(query).get("lang"));
  return toProgramme(conference, await context.records<Talk>("talk", `${query}&zoom=speakers,room`));
}

/** Puts talks in order, each with its room and speakers. */
export function toProgramme(conference: Conference, entries: Entry<Talk>[]): Programme {
  const zone = conference.timezone ?? "UTC";
  const start = ({ starts_at }: Session): number =>
    starts_at ? Date.parse(starts_at) : Number.MAX_SAFE_INTEGER;
  const sessions = entries.map((entry) => toSession(entry, conference, zone));
  sessions.sort(
    (a, b) =>
      compareText(a.date ?? "~", b.date ?? "~") ||
      start(a) - start(b) ||
      comparePositions(a.room, b.room) ||
      a.id - b.id,
  );
  return { conference, zone, sessions };
}

export const talkPage = (root: string, { id }: Pick<Session, "id">): string => `${root}/schedule/talk/${id}`;
