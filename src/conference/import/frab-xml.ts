import { parseClock } from "../time.ts";
import { dayChangeOf, FRAB_DERIVED, frabTimes, ownExport, readStamp } from "./frab-event.ts";
import type { Member } from "./member.ts";
import { pause } from "./pause.ts";
import { type Programme, type Reading, refusal, type TalkIn } from "./programme.ts";
import { type Note, noting } from "./report.ts";
import { reportUnused, shrinker } from "./unused.ts";
import { xmlMembers } from "./xml.ts";
import { eventsOf, splitSchedule, Unsplittable, type XmlSchedule } from "./xml-events.ts";

function talkOf(event: Member, where: string, ownPage: boolean): Omit<TalkIn, "start"> {
  const linked = (list: string, item: string, type: string): NonNullable<TalkIn["links"]> =>
    event.all(list, item).map((link) => ({
      type: link.text("@type") ?? type,
      url: link.text("@href"),
      title: link.text(),
    }));
  const page = ownPage ? undefined : event.text("url");
  return {
    where,
    key: event.text("@guid", "@id"),
    guid: event.text("@guid"),
    title: event.text("title"),
    subtitle: event.text("subtitle"),
    abstract: event.text("abstract"),
    description: event.text("description"),
    track: event.text("track"),
    language: event.text("language"),
    format: event.text("type"),
    doNotRecord: event.one("recording").flag("optout") ?? event.flag("do_not_record"),
    speakers: event
      .all("persons", "person")
      .map((person) => ({ key: person.text("@guid", "@id"), name: person.text() ?? "" })),
    links: [
      ...linked("links", "link", "related"),
      ...linked("attachments", "attachment", "attachment"),
      ...(page ? [{ type: "web", url: page }] : []),
    ],
  };
}

const isOurs = (root: Member): boolean => root.one("generator").text("@name") === "Hallway";

/** frab, pretalx and pentabarf XML. */
async function readFrabXml({ root, open }: XmlSchedule, reading: Reading): Promise<Programme> {
  const ours = isOurs(root);
  const about = root.one("conference");
  const talks: TalkIn[] = [];
  const rooms = new Set<string>();
  const [shrinkInDay, shrinkInRoom] = [shrinker(), shrinker()];
  for (const day of root.all("day")) {
    const dayLabel = day.text("@date", "@start");
    const dayChange = dayChangeOf(about.text("day_change"), day.text("@start"));
    for (const holder of [day, ...day.all("room")]) {
      const name = holder === day ? undefined : holder.text("@name");
      if (name && (!ours || holder.has("@guid"))) rooms.add(name);
      for (const [index, child] of holder.children.entries()) {
        if (child.name !== "event") continue;
        await pause();
        const event = open(child);
        const where = `event ${event.text("@id", "@guid") ?? `number ${talks.length + 1}`}`;
        const [date, start, end, duration] = ["date", "start", "end", "duration"].map((each) =>
          event.text(each),
        );
        const times = frabTimes({ date, start, end, duration, dayLabel, dayChange }, where, reading);
        const talk = { ...talkOf(event, where, ours), ...times, room: event.text("room") ?? name };
        // A slice of a text keeps all of that text in memory, and a copy does not.
        talks.push(structuredClone(ours ? ownExport(talk) : talk));
        holder.children[index] = (holder === day ? shrinkInDay : shrinkInRoom)(event);
      }
    }
  }
  const base = about.text("base_url");
  const conference = {
    title: about.text("title"),
    acronym: about.text("acronym"),
    url: about.text("url") ?? (ours ? undefined : base),
    timezone: about.text("time_zone_name"),
    day_change: ours
      ? readStamp(root.one("day").text("@start"))?.clock
      : parseClock(about.text("day_change") ?? ""),
  };
  if (!ours) reportUnused(root, reading, FRAB_DERIVED);
  return {
    format: "frab-xml",
    conference,
    base,
    exactKeys: ours,
    verbatim: ours,
    talks,
    rooms: [...rooms].map((name) => ({ name })),
  };
}

/** Gives nothing, and notes nothing, for a file that must be parsed whole. */
async function readByEvent(utf8: Uint8Array, reading: Reading): Promise<Programme | undefined> {
  const parsing: Note[] = [];
  const later: Note[] = [];
  try {
    const schedule = splitSchedule(utf8, { ...reading, ...noting(parsing) });
    const programme = await readFrabXml(schedule, { ...reading, ...noting(later) });
    for (const { where, message, loss } of [...parsing, ...later])
      (loss ? reading.lose : reading.warn)(where, message);
    return programme;
  } catch (error) {
    if (error instanceof Unsplittable) return undefined;
    throw error;
  }
}

/** A frab schedule, or else any XML with a list of talks. */
export async function readXml(utf8: Uint8Array, reading: Reading): Promise<Programme> {
  const programme = await readByEvent(utf8, reading);
  if (programme) return programme;
  const root = xmlMembers(new TextDecoder().decode(utf8), reading);
  const ours = isOurs(root);
  if (root.name === "schedule" && (ours || eventsOf(root).length > 0))
    return readFrabXml({ root, open: (event) => event }, reading);
  const { findTalks } = await import("./tree/find.ts");
  const found = /^(html|svg)$/i.test(root.name) ? undefined : findTalks(root, reading);
  // XML does not mark its lists, so only an element that repeats shows one.
  if (!found || found.rows.length < 2)
    throw refusal(
      `This XML is not a frab schedule, which has each <event> in a <day> of a <schedule>, and no talks were found elsewhere in its <${root.name}>`,
    );
  return { ...(await import("./tree/table.ts")).readFound(found, reading), format: "xml" };
}
