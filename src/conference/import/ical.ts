import ICAL from "ical.js";
import {
  ABSTRACT_SOURCE,
  CALENDAR_PRODUCT,
  calendarDescription,
  DO_NOT_RECORD,
  NO_ROOM,
} from "../export/markers.ts";
import { isWebUrl } from "../fields.ts";
import { standardLines } from "./calendar/lines.ts";
import { type Component, markUsed, parameterOf, reportUnused, take, textIn } from "./calendar/properties.ts";
import { titlesAndSpeakers } from "./calendar/speakers.ts";
import { EventTimes, invalidTime } from "./calendar/times.ts";
import { namedZone } from "./calendar/zones.ts";
import { pause } from "./pause.ts";
import { checkCount, type Programme, type Reading, refusal, type TalkIn } from "./programme.ts";

type Words = Pick<TalkIn, "title" | "abstract" | "speakers" | "links">;

const whereIs = (event: Component, index: number): string =>
  `event ${take(event, "uid") ?? `number ${index + 1}`}`;

/** Our own feed, whose description ends with the speakers, and whose URL is the talk's page. */
function ownWords(event: Component): Words {
  const names = markUsed(event.getAllProperties("x-speaker")).map((each) => String(each.getFirstValue()));
  const [description, ending] = [take(event, "description"), calendarDescription(null, names)];
  const own = description?.endsWith(ending)
    ? description.slice(0, description.length - ending.length)
    : description;
  take(event, "url");
  return {
    title: take(event, "summary"),
    abstract: take(event, ABSTRACT_SOURCE) ?? own,
    speakers: names.map((name) => ({ name })),
  };
}

function abstractAndLinks(event: Component): Partial<Words> {
  const more = ["attach", "conference"].flatMap((name) => event.getAllProperties(name));
  const links = markUsed(more.filter((each) => isWebUrl(textIn(each) ?? ""))).map((each) => ({
    url: textIn(each),
    title: parameterOf(each, "label") ?? parameterOf(each, "filename"),
  }));
  // X-ALT-DESC is the description again, in HTML.
  const [description, html] = [take(event, "description"), take(event, "x-alt-desc")];
  return { abstract: description ?? html, links: [{ type: "web", url: take(event, "url") }, ...links] };
}

function statusOf(event: Component, where: string, { warn }: Reading): TalkIn["status"] {
  const status = take(event, "status")?.toUpperCase() ?? "CONFIRMED";
  const isPrivate = /^(private|confidential)$/i.test(take(event, "class") ?? "");
  if (!isPrivate && status === "CONFIRMED") return undefined;
  if (!isPrivate && /^CANCELL?ED$/.test(status)) return "cancelled";
  warn(where, `It is marked ${isPrivate ? "private" : status.toLowerCase().slice(0, 40)}, so it is a draft`);
  return "draft";
}

function trackOf(event: Component, where: string, { lose }: Reading): string | undefined {
  const categories = markUsed(event.getAllProperties("categories")).flatMap((each) => each.getValues());
  const [track, other] = new Set(categories.map((each) => String(each).trim()).filter(Boolean));
  if (other)
    lose(`${where} ("${other.slice(0, 40)}")`, "A talk has one track, so only its first category was taken");
  return track;
}

async function talksOf(
  events: Component[],
  product: string,
  zone: string | undefined,
  reading: Reading,
): Promise<TalkIn[]> {
  const [first] = events;
  if (first && events.every(invalidTime))
    throw refusal(`${whereIs(first, 0)}: its ${invalidTime(first)?.toUpperCase()} is not a valid time`);
  const words: Words[] =
    product === CALENDAR_PRODUCT
      ? events.map(ownWords)
      : titlesAndSpeakers(events, product, reading).map((each, index) => ({
          ...each,
          ...abstractAndLinks(events[index] as Component),
        }));
  const times = new EventTimes(events, zone, reading);
  const talks: TalkIn[] = [];
  for (const [index, event] of events.entries()) {
    const [uid, location, where] = [take(event, "uid"), take(event, "location"), whereIs(event, index)];
    const talk = {
      where,
      key: uid,
      guid: uid,
      ...(words[index] as Words),
      track: trackOf(event, where, reading),
      room: location === NO_ROOM ? undefined : location,
      status: statusOf(event, where, reading),
      doNotRecord: take(event, DO_NOT_RECORD) === "TRUE",
    };
    for (const each of times.of(event, where)) talks.push({ ...talk, ...each });
    // Repeats can make far more talks than the file has events.
    if (talks.length > events.length) checkCount(talks.length, reading.limits);
    await pause();
  }
  return talks;
}

async function read(text: string, reading: Reading): Promise<Programme> {
  const lines = standardLines(text, reading);
  await pause();
  const parsed = ICAL.parse(lines);
  const calendars = (typeof parsed[0] === "string" ? [parsed] : parsed).map(
    (each: unknown[]) => new ICAL.Component(each),
  ) as [Component];
  const [calendar] = calendars;
  const parts = Map.groupBy(
    calendars.flatMap((each) => each.getAllSubcomponents()),
    ({ name }) => name,
  );
  const events = parts.get("vevent") ?? [];
  checkCount(events.length, reading.limits);
  for (const [name, { length }] of parts) {
    if (name !== "vevent" && name !== "vtimezone")
      reading.lose(name.toUpperCase(), `Only events are imported, so ${length} of these were left out`);
  }
  const [title, zone] = [take(calendar, "x-wr-calname"), take(calendar, "x-wr-timezone")];
  const product = take(calendar, "prodid") ?? "";
  const talks = await talksOf(events, product, zone, reading);
  markUsed(calendar.getAllProperties().filter((each) => textIn(each) === title));
  reportUnused([calendar, ...events], reading);
  const conference = { title, timezone: zone && (namedZone(zone) ?? zone) };
  return { format: "ical", conference, verbatim: product === CALENDAR_PRODUCT, talks };
}

export async function readIcal(text: string, reading: Reading): Promise<Programme> {
  if (!/END:VCALENDAR/i.test(text.trimEnd().slice(-200)))
    throw refusal(
      `The calendar ends on line ${text.split("\n").length} without END:VCALENDAR: is it cut off?`,
    );
  try {
    return await read(text, reading);
  } catch (error) {
    // ical.js reads a value only when it is asked for, so any step may meet a broken one.
    throw error instanceof Error && !("status" in error)
      ? refusal(`The calendar is broken: ${error.message.slice(0, 200)}`)
      : error;
  }
}
