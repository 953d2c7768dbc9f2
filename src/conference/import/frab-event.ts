import { CANCELLED, NO_ROOM } from "../export/markers.ts";
import { addDays, clockToMinutes, isDay, minutesToClock, parseClock } from "../time.ts";
import type { Member } from "./member.ts";
import type { Reading, TalkIn, When } from "./programme.ts";

/** What frab's XML and JSON both say of an event's time. */
export interface FrabTimes {
  date: string | undefined;
  start: string | undefined;
  end: string | undefined;
  duration: string | undefined;
  /** The label of the day that it is listed under. */
  dayLabel: string | undefined;
  dayChange: string;
}

/** What frab's XML and JSON have that is worked out from the events, or steers the tool that wrote them. */
export const FRAB_DERIVED = [
  ...["start", "end", "days", "daysCount", "timeslot_duration", "release"].map(
    (name) => `conference.${name}`,
  ),
  ...[
    "day.@end",
    "days.start",
    "days.end",
    "day_end",
    "tracks",
    "feedback_url",
    "origin_url",
    "persons.url",
    "@code",
    "@unique_id",
  ],
];

/** A date, with or without a time and an offset. */
export function readStamp(text: string | undefined): When | undefined {
  const form = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d?:\d\d)(?::\d\d(?:\.\d+)?)? ?(Z|UTC|[-+]\d\d?(?::?\d\d)?)?)?$/i;
  const [, day, time, offset] = form.exec(text ?? "") ?? [];
  const clock = time && parseClock(time);
  if (!day || !isDay(day) || (time && !clock)) return undefined;
  const [, sign, hours = "", minutes = "00"] = /^([-+])(\d\d?):?(\d\d)?$/.exec(offset ?? "") ?? [];
  if (Number(hours) > 23 || Number(minutes) > 59) return undefined;
  return { day, clock, zone: sign ? `${sign}${hours.padStart(2, "0")}:${minutes}` : offset && "UTC" };
}

/** A `date` in UTC beside a local `start` shows the offset that the file does not name. */
function localised(stamp: Required<When>, local: string): When {
  const gap = clockToMinutes(local) - clockToMinutes(stamp.clock);
  const days = gap > 14 * 60 ? -1 : gap < -10 * 60 ? 1 : 0;
  const offset = gap + days * 1440;
  if (offset % 15 !== 0 || offset === 0) return stamp;
  return {
    day: addDays(stamp.day, days),
    clock: local,
    zone: (offset < 0 ? "-" : "+") + minutesToClock(Math.abs(offset)),
  };
}

function startOf({ date, start, dayLabel, dayChange }: FrabTimes, where: string, { warn }: Reading): When {
  const stamp = readStamp(date);
  const late = /^(2[4-9]|3\d):(\d\d)/.exec(start ?? "");
  const clock = parseClock(late ? `${Number(late[1]) - 24}:${late[2]}` : (start ?? ""));
  if (date && !stamp) warn(where, `The date "${date}" cannot be read, and was passed over`);
  if (stamp?.clock) {
    const universal = stamp.zone === "UTC" || stamp.zone === "+00:00";
    const when = universal && clock ? localised(stamp as Required<When>, clock) : stamp;
    if (clock && when.clock !== clock)
      warn(
        `${where} (${date} and ${start})`,
        "Its date and its start disagree, and the date's time was taken",
      );
    return when;
  }
  if (start && !clock) warn(where, `The start "${start}" cannot be read, so the talk has no time`);
  const label = readStamp(dayLabel)?.day;
  if (stamp?.day && stamp.day !== label) return { day: stamp.day, clock };
  return { day: label && clock && (late || clock < dayChange) ? addDays(label, 1) : label, clock };
}

/** An event's own instant wins over its day's label. */
export function frabTimes(
  times: FrabTimes,
  where: string,
  reading: Reading,
): Pick<TalkIn, "start" | "end" | "minutes"> {
  const { duration, end } = times;
  // c3voc's schedule2 has no `date`, and a whole instant as its `start`.
  const instant = !times.date && readStamp(times.start);
  const start = instant || startOf(times, where, reading);
  const [, hours, minutes] =
    /^(\d+):(\d\d?)(?::\d\d?)?$/.exec(duration ?? "") ?? /^()(\d+)$/.exec(duration ?? "") ?? [];
  if (minutes !== undefined) return { start, minutes: Number(hours) * 60 + Number(minutes) };
  if (duration) reading.warn(where, `The duration "${duration}" cannot be read, and was passed over`);
  const clock = parseClock(end ?? "");
  return { start, end: clock ? { clock } : readStamp(end) };
}

/** The time of day at which a day starts, where that is early enough to be the change of day. */
export function dayChangeOf(declared: string | undefined, dayStart: string | undefined): string {
  const start = readStamp(dayStart)?.clock;
  return parseClock(declared ?? "") ?? (start && start <= "06:00" ? start : "04:00");
}

/** Takes back what our own feeds write for the two things that the format cannot say. */
export function ownExport(talk: TalkIn): TalkIn {
  const { subtitle = "", room } = talk;
  const cancelled = subtitle === CANCELLED || subtitle.startsWith(`${CANCELLED} `);
  return {
    ...talk,
    room: room === NO_ROOM ? undefined : room,
    ...(cancelled && { status: "cancelled", subtitle: subtitle.slice(CANCELLED.length) }),
  };
}

/** The time in a member that should hold a date with its time. */
export function stampOf(member: Member, where: string, { lose }: Reading): When | undefined {
  const text = member.text();
  const stamp = readStamp(text);
  if (text && !stamp)
    lose(`${where} (${text.slice(0, 40)})`, `Its ${member.name} cannot be read, and was left out`);
  return stamp;
}
