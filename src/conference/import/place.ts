import type { Conference } from "../conference.ts";
import {
  clockOf,
  DAY,
  endOf,
  instantOf,
  inZone,
  MINUTE,
  minutesOf,
  nextShowing,
  type Times,
  timesBetween,
  timesOf,
  zoneName,
} from "../time.ts";
import type { Importing, Programme, TalkIn } from "./programme.ts";

export interface Zones {
  /** The conference's once this import is done; null while it still has none. */
  conference: string | null;
  /** That of the times which name none. */
  file: string;
}

function commonest(names: string[]): string | undefined {
  const groups = [...Map.groupBy(names, (name) => name).values()];
  return groups.sort((a, b) => b.length - a.length)[0]?.[0];
}

export function zonesOf(
  { conference: about, talks }: Programme,
  conference: Conference,
  { timezone, warn }: Importing,
): Zones {
  const named = about.timezone && zoneName(about.timezone);
  if (about.timezone && !named)
    warn("conference", `The time zone "${about.timezone}" is not known, and was passed over`);
  const timed = talks.flatMap(({ start }) => (start?.day && start.clock ? start : []));
  const own = commonest(timed.flatMap(({ zone }) => zone ?? []));
  const file = (timezone && zoneName(timezone)) || named || undefined;
  const chosen = conference.timezone ?? file ?? (own === "+00:00" ? "UTC" : own) ?? null;
  if (!conference.timezone && !file && own && !own.includes("/")) {
    warn(
      "conference",
      `The file names no time zone, so its offset ${own} is used. Give --timezone if the clocks change during the conference`,
    );
  }
  if (!chosen && timed.length > 0)
    warn(
      "conference",
      "Neither the file nor the conference has a time zone, so times are taken as UTC. Give --timezone, or set the conference's",
    );
  return { conference: chosen, file: file ?? chosen ?? "UTC" };
}

/** A talk's times in the conference's zone. Its instants are kept. */
export function place({ where, start = {}, end, minutes }: TalkIn, zones: Zones, { warn }: Importing): Times {
  const zone = zones.conference ?? "UTC";
  const { day = null, clock = null } = start;
  if (!day || !clock) {
    const counted =
      clock && minutes !== undefined && minutes < 1440 ? clockOf((minutesOf(clock) + minutes) % 1440) : null;
    return timesOf({ day, start_time: clock, end_time: end?.clock ?? counted }, zone);
  }
  const startZone = start.zone ?? zones.file;
  const endZone = end?.zone ?? startZone;
  const from = instantOf(day, clock, startZone);
  let until = minutes === undefined ? undefined : from + minutes * MINUTE;
  if (end?.clock) {
    const sameDay = end.day === day && (end.clock >= clock || !end.zone);
    if (endZone === startZone && (!end.day || sameDay)) until = endOf(from, clock, end.clock, endZone);
    else until = end.day ? instantOf(end.day, end.clock, endZone) : nextShowing(from, end.clock, endZone);
  }
  const warnIfMoved = (name: string, given: string, instant: number, itsZone: string): void => {
    const shown = inZone(instant, itsZone).slice(11, 16);
    if (shown !== given) warn(where, `The clocks skip forward then, so the ${name} ${given} became ${shown}`);
  };
  warnIfMoved("start", clock, from, startZone);
  if (end?.clock && until !== undefined) warnIfMoved("end", end.clock, until, endZone);
  if (until !== undefined && (until < from || until - from >= DAY)) {
    warn(
      where,
      `The talk ${until < from ? "ends before it starts" : "lasts 24 hours or more"}, so its end was left out`,
    );
    until = undefined;
  }
  return timesBetween(from, until, zone);
}
