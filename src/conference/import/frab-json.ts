import { dayChangeOf, FRAB_DERIVED, type FrabTimes, frabTimes, ownExport, readStamp } from "./frab-event.ts";
import { translationsOf } from "./languages.ts";
import type { Member } from "./member.ts";
import type { PersonIn, Programme, Reading, RoomIn, TalkIn } from "./programme.ts";
import { reportUnused } from "./unused.ts";

export const linksOf = (links: Member[], type: string): NonNullable<TalkIn["links"]> =>
  links.map((link) => ({
    type: link.text("type") ?? type,
    url: link.value ? link.text() : link.text("url", "href", "resource"),
    title: link.text("title", "description"),
  }));

export const roomOf = (room: Member): RoomIn => ({
  name: room.text("name") ?? "",
  capacity: Number(room.text("capacity")),
  description: room.text("description"),
  translations: translationsOf({ name: room.one("name"), description: room.one("description") }),
});

const NAMES = ["public_name", "name", "full_public_name"];

export function personOf(person: Member): PersonIn {
  if (/^speaker$/i.test(person.one("role").value ?? "")) person.one("role").skip();
  const [name] = NAMES.flatMap((each) => person.text(each) ?? []);
  return {
    key: person.text("guid", "code", "id"),
    name: (person.value ? person.text() : name) ?? "",
    bio: person.text("biography"),
    links: linksOf(person.all("links"), "web"),
    translations: translationsOf({ name: person.one(...NAMES), bio: person.one("biography") }),
  };
}

function talkOf(event: Member, where: string, ours: boolean): TalkIn {
  const page = ours ? undefined : event.text("url");
  return {
    where,
    key: event.text("guid", "id", "code"),
    guid: event.text("guid"),
    title: event.text("title"),
    subtitle: event.text("subtitle"),
    abstract: event.text("abstract"),
    description: event.text("description"),
    track: event.text("track"),
    language:
      event
        .all("language")
        .map((each) => each.text())
        .join(", ") || undefined,
    format: event.text("type"),
    translations: translationsOf({
      title: event.one("title"),
      subtitle: event.one("subtitle"),
      abstract: event.one("abstract"),
      description: event.one("description"),
      track: event.one("track"),
      format: event.one("type"),
    }),
    room: event.text("room"),
    roomTranslations: translationsOf({ name: event.one("room") }),
    doNotRecord: event.flag("do_not_record") ?? event.one("recording").flag("optout"),
    speakers: [...event.all("persons"), ...event.all("participants")].map(personOf),
    links: [
      ...linksOf(event.all("links"), "related"),
      ...linksOf(event.all("attachments"), "attachment"),
      ...(page ? [{ type: "web", url: page }] : []),
    ],
  };
}

const isOurs = (root: Member): boolean => root.one("generator").one("name").value === "Hallway";

export function isFrabJson(root: Member): boolean {
  const schedule = root.one("schedule");
  const listed = schedule
    .all("conference", "days", "rooms")
    .some(({ children }) => children.some((event) => event.has("title")));
  return schedule.has("conference") && (listed || schedule.has("events") || isOurs(root));
}

/** c3voc's schedule.json, as frab and pretalx write it, and its schedule2, which has one list of events. */
export function readFrabJson(root: Member, reading: Reading): Programme {
  const schedule = root.one("schedule");
  const about = schedule.one("conference");
  const ours = isOurs(root);
  const talks: TalkIn[] = [];
  function add(event: Member, day: Pick<FrabTimes, "dayLabel" | "dayChange">, room?: string): void {
    const where = `event ${event.text("id", "guid") ?? `number ${talks.length + 1}`}`;
    const [date, start, end, duration] = ["date", "start", "end", "duration"].map((each) => event.text(each));
    const talk = {
      ...talkOf(event, where, ours),
      ...frabTimes({ date, start, end, duration, ...day }, where, reading),
    };
    talk.room ??= room;
    talks.push(ours ? ownExport(talk) : talk);
  }
  const declared = about.text("day_change");
  for (const day of about.all("days")) {
    const dayLabel = day.text("date", "day_start");
    const dayChange = dayChangeOf(declared, day.text("day_start"));
    for (const event of day.one("rooms").entries()) add(event, { dayLabel, dayChange }, event.name);
  }
  for (const event of schedule.all("events")) add(event, { dayLabel: undefined, dayChange: "00:00" });
  const base = schedule.text("base_url");
  const conference = {
    title: about.text("title"),
    translations: translationsOf({ title: about.one("title") }),
    language: about.text("language", "locale"),
    acronym: about.text("acronym"),
    url: about.text("url") ?? (ours ? undefined : base),
    timezone: about.text("time_zone_name") ?? about.one("meta").text("timezone"),
    day_change: ours ? readStamp(about.one("days").text("day_start"))?.clock : undefined,
  };
  const rooms = about.all("rooms").map(roomOf);
  if (!ours) reportUnused(root, reading, FRAB_DERIVED);
  return { format: "frab-json", conference, base, exactKeys: ours, verbatim: ours, talks, rooms };
}
