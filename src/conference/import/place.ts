import {
  clockToMinutes,
  computeEnd,
  computeTimes,
  DAY,
  formatInZone,
  MINUTE,
  minutesToClock,
  nextOccurrence,
  type Times,
  timesBetween,
  toInstant,
} from "../time.ts";
import type { Importing, TalkIn } from "./programme.ts";

export interface Zones {
  /** The conference's once this import is done; null while it still has none. */
  conference: string | null;
  /** That of the times which name none. */
  file: string;
  /** Whether the conference has its zone from this source, which may then correct it. */
  given: boolean;
}

/** A talk's times in the conference's zone. Its instants are kept. */
export function place(
  { where, start = {}, end, minutes }: TalkIn,
  zones: Zones,
  { warn, lose }: Importing,
): Times {
  const zone = zones.conference ?? "UTC";
  const { day = null, clock = null } = start;
  if (!day || !clock) {
    const counted =
      clock && minutes !== undefined && minutes < 1440
        ? minutesToClock((clockToMinutes(clock) + minutes) % 1440)
        : null;
    return computeTimes({ day, start_time: clock, end_time: end?.clock ?? counted }, zone);
  }
  const startZone = start.zone ?? zones.file;
  const endZone = end?.zone ?? startZone;
  const from = toInstant(day, clock, startZone);
  let until = minutes === undefined ? undefined : from + minutes * MINUTE;
  if (end?.clock) {
    const sameDay = end.day === day && (end.clock >= clock || !end.zone);
    if (endZone === startZone && (!end.day || sameDay)) until = computeEnd(from, clock, end.clock, endZone);
    else until = end.day ? toInstant(end.day, end.clock, endZone) : nextOccurrence(from, end.clock, endZone);
  }
  const warnIfMoved = (name: string, given: string, instant: number, itsZone: string): void => {
    const shown = formatInZone(instant, itsZone).slice(11, 16);
    if (shown !== given) warn(where, `The clocks skip forward then, so the ${name} ${given} became ${shown}`);
  };
  warnIfMoved("start", clock, from, startZone);
  if (end?.clock && until !== undefined) warnIfMoved("end", end.clock, until, endZone);
  if (until !== undefined && (until < from || until - from >= DAY)) {
    lose(
      where,
      `The talk ${until < from ? "ends before it starts" : "lasts 24 hours or more"}, so its end was left out`,
    );
    until = undefined;
  }
  return timesBetween(from, until, zone);
}
