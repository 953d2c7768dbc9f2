import ICAL from "ical.js";
import {
  ABSTRACT_SOURCE,
  CALENDAR_PRODUCT,
  calendarDescription,
  DO_NOT_RECORD,
  NO_ROOM,
  OPEN_END,
} from "../export/marks.ts";
import { clockOf, isDay, zoneName } from "../time.ts";
import { titleAndPeople } from "./people.ts";
import { type Programme, type Reading, refusal, type TalkIn, textOf, type When } from "./programme.ts";

type Component = InstanceType<typeof ICAL.Component>;
type Time = InstanceType<typeof ICAL.Time>;

const MAX_REPEATS = 366;
const STATUSES: Record<string, TalkIn["status"]> = { CANCELLED: "cancelled" };

const value = (component: Component, name: string): string | undefined =>
  textOf(component.getFirstProperty(name)?.jCal[3]);

/** A TZID as a zone's name, or else as the offset that the file's own rules give for that time. */
function zoneOf(event: Component, name: string, time: Time, { timezone }: Reading): string | undefined {
  const id = textOf(event.getFirstProperty(name)?.getFirstParameter("tzid"));
  if (!id) return value(event, name)?.endsWith("Z") ? "UTC" : undefined;
  // Some programs put a path before the name.
  const steps = id.split("/");
  const known = steps.map((_, index) => zoneName(steps.slice(index).join("/"))).find(Boolean);
  if (known) return known;
  if (event.getTimeZoneByID(id))
    return (time.utcOffset() < 0 ? "-" : "+") + clockOf(Math.abs(time.utcOffset()) / 60);
  if (!timezone)
    throw refusal(
      `The calendar's time zone "${id}" is not known, and the file does not define it. Name it with --timezone`,
    );
  return undefined;
}

function whenOf(event: Component, name: string, time: Time, reading: Reading): When {
  const text = time.toString();
  return time.isDate
    ? { day: text }
    : { day: text.slice(0, 10), clock: text.slice(11, 16), zone: zoneOf(event, name, time, reading) };
}

/** When each repeat starts. Only plain, finite rules are followed: others may never end. */
function repeatsOf(event: Component, where: string, { warn }: Reading): Time[] {
  const start = event.getFirstPropertyValue("dtstart") as Time;
  const rules = event
    .getAllProperties("rrule")
    .map((each) => each.getFirstValue() as InstanceType<typeof ICAL.Recur>);
  if (rules.length === 0 && !event.hasProperty("rdate")) return [start];
  const plain = rules.every(
    (rule) =>
      rule.isFinite() &&
      (rule.freq === "WEEKLY" || (rule.freq === "DAILY" && rule.interval === 1)) &&
      Object.keys(rule.parts).every((part) => part === "BYDAY"),
  );
  if (!plain)
    warn(
      where,
      "It repeats without end, or by a rule that is not daily or weekly, so only its first time was taken",
    );
  const starts: Time[] = rules.length === 0 || !plain ? [start] : [];
  const expansion = plain ? new ICAL.RecurExpansion({ component: event, dtstart: start }) : undefined;
  for (let next = expansion?.next(); next && starts.length < MAX_REPEATS; next = expansion?.next()) {
    if (next instanceof ICAL.Time && (rules.length > 0 || next.compare(start) !== 0))
      starts.push(next.clone());
  }
  if (starts.length === MAX_REPEATS) warn(where, `Only its first ${MAX_REPEATS} repeats were taken`);
  return starts;
}

function timesOf(
  event: Component,
  where: string,
  replaced: Time[],
  reading: Reading,
): Pick<TalkIn, "start" | "end" | "minutes">[] {
  if (!event.hasProperty("dtstart")) return [{}];
  for (const name of ["dtstart", "dtend"].filter((each) => event.hasProperty(each))) {
    // A date is often written without VALUE=DATE, and the parser would roll 30 February over.
    const property = event.getFirstProperty(name) as InstanceType<typeof ICAL.Property>;
    const [, day = "", time] =
      /^(.{10})(?:T::|(T([01]\d|2[0-3]):[0-5]\d:\d\dZ?))?$/.exec(property.jCal[3]) ?? [];
    if (!isDay(day)) throw refusal(`${where}: its ${name.toUpperCase()} is not a valid time`);
    if (!time) property.jCal.splice(2, 2, "date", day);
  }
  const first = event.getFirstPropertyValue("dtstart") as Time;
  const last = event.getFirstPropertyValue("dtend") as Time | null;
  const length = event.getFirstPropertyValue("duration") as InstanceType<typeof ICAL.Duration> | null;
  const starts = repeatsOf(event, where, reading).filter(
    (start) => !replaced.some((each) => each.compare(start) === 0),
  );
  return starts.map((start) => {
    const end = last?.clone();
    end?.addDuration(start.subtractDate(first));
    return {
      start: whenOf(event, "dtstart", start, reading),
      end: end && whenOf(event, "dtend", end, reading),
      minutes:
        length && !start.isDate && !event.hasProperty(OPEN_END.toLowerCase())
          ? Math.round(length.toSeconds() / 60)
          : undefined,
    };
  });
}

function wordsOf(event: Component, product: string): Pick<TalkIn, "title" | "abstract" | "speakers"> {
  const [title, abstract] = [value(event, "summary"), value(event, "description")];
  if (/pretalx/i.test(product)) return { ...titleAndPeople(title ?? ""), abstract };
  if (product === CALENDAR_PRODUCT) {
    const names = event.getAllProperties("x-speaker").map((each) => String(each.getFirstValue()));
    const ending = calendarDescription(null, names);
    const own = abstract?.endsWith(ending) ? abstract.slice(0, abstract.length - ending.length) : abstract;
    return {
      title,
      abstract: value(event, ABSTRACT_SOURCE.toLowerCase()) ?? own,
      speakers: names.map((name) => ({ name })),
    };
  }
  // In a personal calendar the attendees are guests, whose names are not ours to publish.
  const listed = /pentabarf|frab/i.test(product) ? event.getAllProperties("attendee") : [];
  return {
    title,
    abstract,
    speakers: listed.map((each) => ({ name: textOf(each.getFirstParameter("cn")) ?? "" })),
  };
}

function read(text: string, reading: Reading): Programme {
  // A space after BEGIN:VEVENT would make it another component, and one after a time another value.
  const lines = text
    .trim()
    .replace(/\r\n?/g, "\n")
    .replace(/\n[ \t]/g, "")
    .split("\n");
  const parsed = ICAL.parse(lines.map((line) => line.trimEnd()).join("\n"));
  const calendars = (typeof parsed[0] === "string" ? [parsed] : parsed).map(
    (each: unknown[]) => new ICAL.Component(each),
  ) as [Component];
  const events = calendars.flatMap((calendar) => calendar.getAllSubcomponents("vevent"));
  const product = value(calendars[0], "prodid") ?? "";
  const overrides = Map.groupBy(
    events.filter((event) => event.hasProperty("recurrence-id")),
    (event) => value(event, "uid"),
  );
  const talks = events.flatMap((event, index): TalkIn[] => {
    const uid = value(event, "uid");
    const where = `event ${uid ?? `number ${index + 1}`}`;
    const replaced = event.hasProperty("recurrence-id")
      ? []
      : (overrides.get(uid) ?? []).map((each) => each.getFirstPropertyValue("recurrence-id") as Time);
    const hidden = /^(private|confidential)$/i.test(value(event, "class") ?? "");
    if (hidden) reading.warn(where, "It is marked private, so it is a draft");
    const page = product === CALENDAR_PRODUCT ? undefined : value(event, "url");
    const status = hidden ? "draft" : STATUSES[value(event, "status")?.toUpperCase() ?? ""];
    const location = value(event, "location");
    const talk = {
      where,
      key: uid,
      guid: uid,
      ...wordsOf(event, product),
      track: value(event, "categories"),
      room: location === NO_ROOM ? undefined : location,
      status,
      doNotRecord: event.hasProperty(DO_NOT_RECORD.toLowerCase()),
      links: [{ type: "web", url: page }],
    };
    return timesOf(event, where, replaced, reading).map((times) => ({ ...talk, ...times }));
  });
  const title = value(calendars[0], "x-wr-calname")?.replace(/\\(.)/g, "$1");
  return { format: "ical", conference: { title, timezone: value(calendars[0], "x-wr-timezone") }, talks };
}

export function readIcal(text: string, reading: Reading): Programme {
  if (!/END:VCALENDAR\s*$/i.test(text.slice(-200)))
    throw refusal(
      `The calendar ends on line ${text.split("\n").length} without END:VCALENDAR: is it cut off?`,
    );
  try {
    return read(text, reading);
  } catch (error) {
    // ical.js reads a value only when it is asked for, so any step may meet a broken one.
    throw error instanceof Error && !("status" in error)
      ? refusal(`The calendar is broken: ${error.message.slice(0, 200)}`)
      : error;
  }
}
