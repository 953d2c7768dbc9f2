import ICAL from "ical.js";
import { OPEN_END } from "../../export/markers.ts";
import { addDays, formatInZone, isDay, MINUTE, minutesToClock, toInstant } from "../../time.ts";
import { type Reading, refusal, type TalkIn, type When } from "../programme.ts";
import { type Component, markUsed, type Property, parameterOf, take } from "./properties.ts";
import { namedZone } from "./zones.ts";

type Time = InstanceType<typeof ICAL.Time>;
type Rule = InstanceType<typeof ICAL.Recur>;
type Duration = InstanceType<typeof ICAL.Duration>;
/** Instants, and whole days. */
type Moments = Set<number | string | undefined>;

const MAX_REPEATS = 366;

/** The first of an event's times that is not in the calendar. The parser would roll 30 February over. */
export const invalidTime = (event: Component): string | undefined =>
  ["dtstart", "dtend", "recurrence-id"].find((name) => {
    const text = event.getFirstProperty(name)?.jCal[3];
    const day = /^(.{10})(?:T(?:(?:[01]\d|2[0-3]):[0-5]\d:\d\d|24:00:00)Z?)?$/.exec(text)?.[1];
    return text !== undefined && !isDay(day ?? "");
  });

/** Whether a rule can be followed. Some of the others take very long to find that they never apply. */
const isPlain = (rule: Rule): boolean =>
  rule.isFinite() &&
  ["DAILY", "WEEKLY"].includes(rule.freq) &&
  Object.keys(rule.parts).every(
    (part) => part === "BYDAY" && (rule.freq === "WEEKLY" || rule.interval === 1),
  );

/** Reads when the events of one file take place. */
export class EventTimes {
  readonly #reading: Reading;
  /** The zone of the times that name none. */
  readonly #floating: string;
  readonly #zones = new Map<string, string | undefined>();

  /** By UID, the repeats that another event stands in for. */
  readonly #replaced = new Map<string | undefined, Moments>();

  constructor(events: Component[], calendarZone: string | undefined, reading: Reading) {
    this.#reading = reading;
    this.#floating = reading.timezone ?? (calendarZone && namedZone(calendarZone)) ?? "UTC";
    const overrides = events.filter((event) => event.hasProperty("recurrence-id") && !invalidTime(event));
    for (const [uid, alike] of Map.groupBy(overrides, (event) => take(event, "uid")))
      this.#replaced.set(uid, this.#moments(alike.flatMap((each) => each.getAllProperties("recurrence-id"))));
  }

  /** A TZID as a zone's name, or else as the offset that the file's own rules give for that time. */
  #zoneOf(
    property: Property,
    time: Time,
    { day, clock }: { day: string; clock: string },
  ): string | undefined {
    if (time.zone === ICAL.Timezone.utcTimezone) return "UTC";
    const id = parameterOf(property, "tzid");
    if (!id) return undefined;
    if (!this.#zones.has(id)) this.#zones.set(id, namedZone(id));
    const name = this.#zones.get(id);
    const isDefined = (time.zone?.component?.getAllSubcomponents().length ?? 0) > 0;
    if (name && (!isDefined || id.includes("/"))) return name;
    if (isDefined) {
      // A name such as EST or Eastern may not mean what it does here, so the file's rules have the last word.
      const offset = (time.utcOffset() < 0 ? "-" : "+") + minutesToClock(Math.abs(time.utcOffset()) / 60);
      return name && formatInZone(toInstant(day, clock, name), name).endsWith(offset) ? name : offset;
    }
    if (this.#reading.timezone) return undefined;
    throw refusal(
      `The calendar's time zone "${id}" is not known, and the file does not define it. Name it with --timezone`,
    );
  }

  #when(property: Property, time: Time): When {
    const text = time.toString();
    if (time.isDate) return { day: text };
    const wall = { day: text.slice(0, 10), clock: text.slice(11, 16) };
    return { ...wall, zone: this.#zoneOf(property, time, wall) };
  }

  /** The parser knows only the zones that the file defines, so it cannot compare times itself. */
  #instant({ day = "", clock = "00:00", zone = this.#floating }: When): number {
    return toInstant(day, clock, zone);
  }

  #listed(properties: Property[]): When[] {
    return markUsed(properties.filter(({ type }) => type !== "period")).flatMap((property) =>
      property.getValues().map((time: Time) => this.#when(property, time)),
    );
  }

  #moments(properties: Property[]): Moments {
    return new Set(this.#listed(properties).map((when) => (when.clock ? this.#instant(when) : when.day)));
  }

  #byRule(rule: Rule, start: Property, where: string): When[] {
    if (!isPlain(rule)) {
      this.#reading.lose(
        where,
        "It repeats without end, or by a rule that is not daily or weekly, so only its first time was taken",
      );
      return [];
    }
    const until = rule.until && this.#when(start, rule.until);
    const open = rule.clone();
    open.until = null;
    const iterator = open.iterator(start.getFirstValue() as Time);
    const starts: When[] = [];
    for (let time = iterator.next(); time; time = iterator.next()) {
      const when = this.#when(start, time);
      if (until && this.#instant(when) > this.#instant({ clock: "23:59", zone: when.zone, ...until })) break;
      if (starts.length === MAX_REPEATS) {
        this.#reading.lose(where, `Only its first ${MAX_REPEATS} repeats were taken`);
        break;
      }
      starts.push(when);
    }
    return starts;
  }

  /** When each repeat starts, but for those that are excepted or that another event replaces. */
  #starts(event: Component, start: Property, first: When, where: string): When[] {
    const rules = markUsed(event.getAllProperties("rrule").slice(0, 1));
    const all = [
      first,
      ...rules.flatMap((rule) => this.#byRule(rule.getFirstValue() as Rule, start, where)),
      ...this.#listed(event.getAllProperties("rdate")),
    ];
    const replaced = event.hasProperty("recurrence-id") ? undefined : this.#replaced.get(take(event, "uid"));
    const gone = [this.#moments(event.getAllProperties("exdate")), replaced];
    return [...new Map(all.map((when) => [this.#instant(when), when]))]
      .filter(([instant, { day }]) => !gone.some((moments) => moments?.has(instant) || moments?.has(day)))
      .map(([, when]) => when);
  }

  /** The times of an event and of its repeats. */
  of(event: Component, where: string): Pick<TalkIn, "start" | "end" | "minutes">[] {
    const [start, end, duration, instance] = ["dtstart", "dtend", "duration", "recurrence-id"].map(
      (name) => markUsed(event.getAllProperties(name).slice(0, 1))[0],
    );
    const invalid = invalidTime(event);
    if (invalid)
      this.#reading.lose(where, `Its ${invalid.toUpperCase()} is not a valid time, and was left out`);
    if (!start || invalid === "dtstart") return [{}];
    if (instance && parameterOf(instance, "range"))
      this.#reading.lose(where, "It changes all later repeats too, but was applied to just one");

    const first = this.#when(start, start.getFirstValue() as Time);
    const last = end && !invalid ? this.#when(end, end.getFirstValue() as Time) : undefined;
    if (!first.clock && first.day && last?.day && last.day > addDays(first.day, 1))
      this.#reading.lose(where, "It lasts several days, and only the first was taken");
    const length = take(event, OPEN_END) ? undefined : (duration?.getFirstValue() as Duration | undefined);
    const minutes = length && first.clock ? Math.round(length.toSeconds() / 60) : undefined;
    const between = last?.clock ? (this.#instant(last) - this.#instant(first)) / MINUTE : minutes;
    return this.#starts(event, start, first, where).map((when) =>
      when.day === first.day && when.clock === first.clock
        ? { start: first, end: last, minutes }
        : { start: when, minutes: between },
    );
  }
}
