import { createHash } from "node:crypto";
import type { Link } from "../../../db/conference/schema.ts";
import { type Programme, type Room, type Session, talkPage } from "../programme.ts";
import { addDays, clockOf, instantOf, inZone } from "../time.ts";
import { CANCELLED, NO_ROOM } from "./marks.ts";
import { portableZone } from "./zones.ts";

export interface FrabEvent {
  session: Session;
  /** The members that the XML and the JSON have alike. */
  members: Record<string, string | null>;
}

export interface FrabDay {
  index: number;
  date: string;
  start: string;
  end: string;
  rooms: { name: string; room: Room | undefined; events: FrabEvent[] }[];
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

const plain = (text: string, gap: string): string =>
  text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^a-z\d_]+/g, " ")
    .trim()
    .replaceAll(" ", gap);

/** A URL as RFC 3986 has it, which is stricter than a browser. */
export function strictUri(url: string): string {
  const { href, protocol, host, username, password } = new URL(url);
  const [head = "", ...fragment] = href
    .slice(href.indexOf("/", `${protocol}//${username}${password}${host}`.length))
    .split("#");
  const escaped = (text: string): string =>
    text.replace(/[^\w\-.~!$&'()*+,;=:@/?%]|%(?![\da-f]{2})/gi, encodeURIComponent);
  return `${protocol}//${host}${escaped(head)}${fragment.length > 0 ? `#${escaped(fragment.join("#"))}` : ""}`;
}

/** EventFahrplan shows only a link's title, so each needs one. */
export const linkTitle = ({ title, url }: Link): string => title?.trim() || url;

function eventOf(session: Session, acronym: string, root: string, zone: string): FrabEvent {
  const date = inZone(Date.parse(session.starts_at as string), zone);
  const { id, title, subtitle, status, type } = session;
  const members = {
    date,
    start: date.slice(11, 16),
    duration: clockOf(session.duration ?? 0),
    room: session.room?.name ?? NO_ROOM,
    slug: `${acronym}-${id}-${
      plain(title, "-")
        .slice(0, 60)
        .replace(/[-_]+$/, "") || "talk"
    }`.padEnd(acronym.length + 5, "0"),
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

/** Only talks with a start are in it: the formats have no place for others. */
export function frabOf(programme: Programme, root: string): Frab {
  const { conference, sessions } = programme;
  const zone = portableZone(programme.zone);
  const timed = sessions.filter(({ starts_at }) => starts_at);
  const acronym = (plain(conference.acronym ?? conference.title ?? "", "_") || "conference").padEnd(4, "_");
  const change = (date: string): string =>
    inZone(instantOf(date, conference.day_change, programme.zone), zone);
  // The XML schema wants at least one day.
  const dates =
    timed.length > 0
      ? Map.groupBy(timed, ({ date }) => date as string)
      : new Map([[conference.created_at.slice(0, 10), []]]);
  const days = [...dates].map(([date, held], index): FrabDay => {
    const rooms = [...Map.groupBy(held, ({ room }) => room?.name ?? NO_ROOM)].map(([name, each]) => ({
      name,
      room: each[0]?.room,
      events: each.map((session) => eventOf(session, acronym, root, zone)),
    }));
    rooms.sort((a, b) => (a.room?.id ?? 2 ** 53) - (b.room?.id ?? 2 ** 53));
    return { index: index + 1, date, start: change(date), end: change(addDays(date, 1)), rooms };
  });
  const stamps = timed.map((each) => [
    each.id,
    each.updated_at,
    each.room?.updated_at,
    each.speakers.map(({ id, updated_at }) => [id, updated_at]),
  ]);
  const version = createHash("sha1")
    .update(JSON.stringify([conference.updated_at, stamps]))
    .digest("hex")
    .slice(0, 10);
  return { version, title: conference.title ?? "Conference", acronym, zone, days };
}
