import { dayChangeOf, frabTimes, ownExport, readStamp } from "./frab-event.ts";
import { type Json, listOf, objectOf } from "./json.ts";
import { type PersonIn, type Programme, type Reading, type TalkIn, textOf } from "./programme.ts";

const linksOf = (list: unknown, type: string): NonNullable<TalkIn["links"]> =>
  listOf(list).map((item) => {
    const link = objectOf(item);
    return {
      type: textOf(link.type) ?? type,
      url: textOf(link.url ?? link.href ?? item),
      title: textOf(link.title),
    };
  });

function personOf(item: unknown): PersonIn {
  const person = objectOf(item);
  const name = [
    person.public_name,
    person.name,
    person.full_public_name,
    typeof item === "string" ? item : undefined,
  ]
    .map(textOf)
    .find(Boolean);
  return {
    key: textOf(person.guid) ?? textOf(person.code) ?? textOf(person.id),
    name: name ?? "",
    bio: textOf(person.biography),
    links: linksOf(person.links, "web"),
  };
}

function talkOf(event: Json, where: string, ours: boolean): TalkIn {
  const page = ours ? undefined : textOf(event.url);
  return {
    where,
    key: textOf(event.guid) ?? textOf(event.id) ?? textOf(event.code),
    guid: textOf(event.guid),
    title: textOf(event.title),
    subtitle: textOf(event.subtitle),
    abstract: textOf(event.abstract),
    description: textOf(event.description),
    track: textOf(event.track),
    language: Array.isArray(event.language) ? event.language.join(", ") : textOf(event.language),
    format: textOf(event.type),
    room: textOf(event.room),
    speakers: listOf(event.persons).map(personOf),
    links: [
      ...linksOf(event.links, "related"),
      ...linksOf(event.attachments, "attachment"),
      ...(page ? [{ type: "web", url: page }] : []),
    ],
  };
}

/** c3voc's schedule.json, as frab and pretalx write it. */
export function readFrabJson(root: Json, reading: Reading): Programme {
  const schedule = objectOf(root.schedule);
  const about = objectOf(schedule.conference);
  const ours = objectOf(root.generator).name === "Hallway";
  const days = listOf(about.days).map(objectOf);
  const talks: TalkIn[] = [];
  for (const day of days) {
    const dayLabel = textOf(day.date) ?? textOf(day.day_start);
    const dayChange = dayChangeOf(textOf(about.day_change), textOf(day.day_start));
    for (const [room, events] of Object.entries(objectOf(day.rooms))) {
      for (const event of listOf(events).map(objectOf)) {
        const where = `event ${textOf(event.id) ?? textOf(event.guid) ?? `number ${talks.length + 1}`}`;
        const [date, start, end, duration] = [event.date, event.start, event.end, event.duration].map(textOf);
        const talk = {
          ...talkOf(event, where, ours),
          ...frabTimes({ date, start, end, duration, dayLabel, dayChange }, where, reading),
        };
        talk.room ??= room;
        talks.push(ours ? ownExport(talk) : talk);
      }
    }
  }
  const base = textOf(schedule.base_url);
  return {
    format: "frab-json",
    conference: {
      title: textOf(about.title),
      acronym: textOf(about.acronym),
      url: textOf(about.url) ?? (ours ? undefined : base),
      timezone: textOf(about.time_zone_name) ?? textOf(objectOf(about.meta).timezone),
      day_change: ours ? readStamp(textOf(days[0]?.day_start))?.clock : undefined,
    },
    base,
    exactKeys: ours,
    talks,
    rooms: listOf(about.rooms)
      .map(objectOf)
      .map((room) => ({
        name: textOf(room.name) ?? "",
        capacity: Number(room.capacity),
        description: textOf(room.description),
      })),
  };
}
