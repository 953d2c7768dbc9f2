import { createHash } from "node:crypto";
import type { Link } from "../../../db/conference/schema.ts";
import type { Context } from "../../index.ts";
import { type Programme, type Room, type Session, talkPage } from "../programme.ts";
import { latestRelease } from "../release/store.ts";
import { compareRooms } from "../room-order.ts";
import { addDays, formatInZone, minutesToClock, toInstant } from "../time.ts";
import { CANCELLED, NO_ROOM } from "./markers.ts";
import { portableZone } from "./zones.ts";

export interface FrabEvent {
  session: Session;
  /** The members that are the same in the XML and the JSON. */
  members: Record<string, string | null>;
}

export interface FrabDay {
  index: number;
  date: string;
  start: string;
  end: string;
  rooms: { name: string; room: Room | undefined; events: string[] }[];
}

/** What frab's XML and JSON have in common. */
export interface Frab {
  version: string;
  title: string;
  acronym: string;
  /** The zone that its times are in. */
  zone: string;
  days: FrabDay[];
}

const slugify = (text: string, separator: string): string =>
  text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^a-z\d_]+/g, " ")
    .trim()
    .replaceAll(" ", separator);

/** Escapes a URL for RFC 3986, which is stricter than a browser. */
export function strictUri(url: string): string {
  const { href, protocol, host, username, password } = new URL(url);
  const [head = "", ...fragment] = href
    .slice(href.indexOf("/", `${protocol}//${username}${password}${host}`.length))
    .split("#");
  const escapePart = (text: string): string =>
    text.replace(/[^\w\-.~!$&'()*+,;=:@/?%]|%(?![\da-f]{2})/gi, encodeURIComponent);
  return `${protocol}//${host}${escapePart(head)}${fragment.length > 0 ? `#${escapePart(fragment.join("#"))}` : ""}`;
}

/** EventFahrplan shows only a link's title, so each needs one. */
export const linkTitle = ({ title, url }: Link): string => title?.trim() || url;

function toSlug({ id, title }: Session, acronym: string): string {
  const words = slugify(title, "-")
    .slice(0, 60)
    .replace(/[-_]+$/, "");
  return `${acronym}-${id}-${words || "talk"}`.padEnd(acronym.length + 5, "0");
}

/** A digest that changes whenever the conference, a talk, or a talk's room or speakers change, and with each release. */
function computeVersion(
  { updated_at }: Programme["conference"],
  sessions: Session[],
  edition: string,
): string {
  const timestamps = sessions.map((session) => [
    session.id,
    session.updated_at,
    session.room?.updated_at,
    session.speakers.map((speaker) => [speaker.id, speaker.updated_at]),
  ]);
  return createHash("sha1")
    .update(JSON.stringify([updated_at, timestamps]))
    .update(edition)
    .digest("hex")
    .slice(0, 10);
}

function toEvent(session: Session, acronym: string, root: string, zone: string): FrabEvent {
  const date = formatInZone(Date.parse(session.starts_at as string), zone);
  const { title, subtitle, status, type } = session;
  const members = {
    date,
    start: date.slice(11, 16),
    duration: minutesToClock(session.duration ?? 0),
    room: session.room?.name ?? NO_ROOM,
    slug: toSlug(session, acronym),
    url: talkPage(root, session),
    title,
    subtitle: status === "cancelled" ? `${CANCELLED} ${subtitle ?? ""}`.trim() : subtitle,
    track: session.track,
    type: session.format ?? (type === "talk" ? "" : type),
    language: session.language,
    abstract: session.abstract,
    description: session.description,
  };
  return { session, members };
}

/** Only talks with a start are included, since the formats have no place for the others. `place` gives what stands for each. */
export async function buildFrab(
  programme: Programme,
  { db, root, url }: Context,
  place: (session: Session, build: () => FrabEvent) => string,
): Promise<Frab> {
  const { conference, sessions } = programme;
  const zone = portableZone(programme.zone);
  const timed = sessions.filter(({ starts_at }) => starts_at);
  const acronym = (slugify(conference.acronym ?? conference.title ?? "", "_") || "conference").padEnd(4, "_");
  const dayStart = (date: string): string =>
    formatInZone(toInstant(date, conference.day_change, programme.zone), zone);
  // The XML schema wants at least one day.
  const dates =
    timed.length > 0
      ? Map.groupBy(timed, ({ date }) => date as string)
      : new Map([[conference.created_at.slice(0, 10), []]]);
  const days = [...dates].map(([date, ofDay], index): FrabDay => {
    const rooms = [...Map.groupBy(ofDay, ({ room }) => room?.name ?? NO_ROOM)].map(([name, inRoom]) => ({
      name,
      room: inRoom[0]?.room,
      events: inRoom.map((session) => place(session, () => toEvent(session, acronym, root, zone))),
    }));
    rooms.sort((a, b) => compareRooms(a.room, b.room));
    return { index: index + 1, date, start: dayStart(date), end: dayStart(addDays(date, 1)), rooms };
  });
  const release = await latestRelease(db);
  // An app that is pointed at another language must not take the schedule for one that it has.
  const edition = (release?.guid ?? "") + (url.searchParams.get("lang") ?? "");
  const digest = computeVersion(conference, timed, edition);
  const version = release ? `${release.name} (${digest})` : digest;
  return { version, title: conference.title ?? "Conference", acronym, zone, days };
}
