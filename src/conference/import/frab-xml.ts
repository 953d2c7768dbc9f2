import { parseXml, XmlElement, XmlError } from "@rgrove/parse-xml";
import { readClock } from "../time.ts";
import { dayChangeOf, frabTimes, ownExport, readStamp } from "./frab-event.ts";
import { type Programme, type Reading, refusal, type TalkIn, textOf } from "./programme.ts";

const all = (parent: XmlElement | undefined, name: string): XmlElement[] =>
  (parent?.children ?? []).filter(
    (child): child is XmlElement => child instanceof XmlElement && child.name === name,
  );
const one = (parent: XmlElement | undefined, name: string): XmlElement | undefined => all(parent, name)[0];
const text = (parent: XmlElement | undefined, name: string): string | undefined =>
  textOf(one(parent, name)?.text);

/** Characters that XML forbids and real files have, raw or as references. */
const FORBIDDEN =
  /[^\t\n\r -\uFFFD]|&#(?:x0*(?:[0-8bcef]|1[\da-f]|fff[ef])|0*(?:[0-8]|1[124-9]|2\d|3[01]));/gi;

/** The parser reads no DTD, so no entity is ever fetched or expanded. */
function parse(source: string, { warn }: Reading): XmlElement | null {
  const clean = source.replace(FORBIDDEN, "");
  if (clean.length < source.length) warn("file", "Control characters were removed");
  const entities = new Set<string>();
  const resolveUndefinedEntity = (entity: string): string => {
    if (entity === "&nbsp;") return "\u00A0";
    if (!entities.has(entity))
      warn("file", `The entity ${entity} is not one of XML's own, and was left as text`);
    entities.add(entity);
    return entity;
  };
  const body = clean.trimStart();
  try {
    return parseXml(body, { resolveUndefinedEntity }).root;
  } catch (error) {
    if (!(error instanceof XmlError)) throw refusal("The XML is nested too deeply");
    const line = error.line + clean.slice(0, clean.length - body.length).split("\n").length - 1;
    const cause = error.message.split(" (line")[0];
    const cut = /<\/schedule>\s*$/.test(body)
      ? ""
      : ` The file ends on line ${clean.split("\n").length} without </schedule>: is it cut off?`;
    throw refusal(`The XML is broken on line ${line}: ${cause}.${cut}`);
  }
}

function talkOf(event: XmlElement, where: string, ownPage: boolean): Omit<TalkIn, "start"> {
  const linked = (list: string, item: string, type: string): NonNullable<TalkIn["links"]> =>
    all(one(event, list), item).map((link) => ({
      type: link.attributes.type || type,
      url: link.attributes.href,
      title: link.text,
    }));
  const page = ownPage ? undefined : text(event, "url");
  return {
    where,
    key: textOf(event.attributes.guid) ?? textOf(event.attributes.id),
    guid: event.attributes.guid,
    title: text(event, "title"),
    subtitle: text(event, "subtitle"),
    abstract: text(event, "abstract"),
    description: text(event, "description"),
    track: text(event, "track"),
    language: text(event, "language"),
    format: text(event, "type"),
    speakers: all(one(event, "persons"), "person").map(({ attributes, text }) => ({
      key: attributes.guid || attributes.id,
      name: text,
    })),
    links: [
      ...linked("links", "link", "related"),
      ...linked("attachments", "attachment", "attachment"),
      ...(page ? [{ type: "web", url: page }] : []),
    ],
  };
}

/** frab, pretalx and pentabarf XML. */
export function readFrabXml(source: string, reading: Reading): Programme {
  const root = parse(source, reading);
  if (root?.name !== "schedule")
    throw refusal(`This XML is not a frab schedule: its root is <${root?.name}>, not <schedule>`);
  const about = one(root, "conference");
  const ours = one(root, "generator")?.attributes.name === "Hallway";
  const talks: TalkIn[] = [];
  const rooms = new Set<string>();
  for (const day of all(root, "day")) {
    const dayLabel = day.attributes.date ?? day.attributes.start;
    const dayChange = dayChangeOf(text(about, "day_change"), day.attributes.start);
    for (const holder of [day, ...all(day, "room")]) {
      const name = holder === day ? undefined : textOf(holder.attributes.name);
      if (name && (!ours || holder.attributes.guid)) rooms.add(name);
      for (const event of all(holder, "event")) {
        const where = `event ${event.attributes.id ?? event.attributes.guid ?? `number ${talks.length + 1}`}`;
        const [date, start, end, duration] = ["date", "start", "end", "duration"].map((each) =>
          text(event, each),
        );
        const times = frabTimes({ date, start, end, duration, dayLabel, dayChange }, where, reading);
        const talk = { ...talkOf(event, where, ours), ...times, room: text(event, "room") ?? name };
        talks.push(ours ? ownExport(talk) : talk);
      }
    }
  }
  const base = text(about, "base_url");
  return {
    format: "frab-xml",
    conference: {
      title: text(about, "title"),
      acronym: text(about, "acronym"),
      url: text(about, "url") ?? (ours ? undefined : base),
      timezone: text(about, "time_zone_name"),
      day_change: ours
        ? readStamp(one(root, "day")?.attributes.start)?.clock
        : readClock(text(about, "day_change") ?? ""),
    },
    base,
    exactKeys: ours,
    talks,
    rooms: [...rooms].map((name) => ({ name })),
  };
}
