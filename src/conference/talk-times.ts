// What a write does to a talk's times, whether they are its own or its plan's.
import type { talks } from "../../db/conference/schema.ts";
import type { Context, Write } from "../index.ts";
import { loadConference, zoneUnchanged } from "./conference.ts";
import {
  addDays,
  clockToMinutes,
  computeTimes,
  LONGEST_MINUTES,
  minutesBetween,
  minutesToClock,
  type Times,
  WALL_FIELDS,
  type Wall,
} from "./time.ts";

export type TalkWrite = Write<typeof talks.$inferSelect>;

export const NO_WALL: Wall = { day: null, start_time: null, end_time: null };

/**
 * The end that keeps a talk's length, if its start has moved past an end that stayed. An end that was sent
 * again is believed, as is one that a start on the day before leads up to, unless the talk would be overlong.
 */
function endThatKeepsLength(old: Wall, next: Wall, endWasSent: boolean): string | undefined {
  const { start_time: start, end_time: end } = next;
  if (!start || !end || !old.start_time || start === old.start_time || end !== old.end_time) return undefined;
  if (start < end) return undefined;
  const [oldLength, length] = [minutesBetween(old.start_time, end), minutesBetween(start, end)];
  const isBelieved = endWasSent || (old.day !== null && next.day === addDays(old.day, -1));
  const passesEnd = start === end || old.start_time <= end;
  const becomesOverlong = length > LONGEST_MINUTES && oldLength <= LONGEST_MINUTES;
  if (!becomesOverlong && (isBelieved || !passesEnd)) return undefined;
  return minutesToClock((clockToMinutes(start) + oldLength) % 1440);
}

/** A talk's times on a new wall clock. An unchanged start keeps its instant, which may be the second of two equal clock times. */
export function timesAt(wall: Wall, old: Wall & Partial<Times>, zone: string): Times {
  const staysPut = wall.day === old.day && wall.start_time === old.start_time;
  return computeTimes(wall, zone, staysPut ? old.starts_at : undefined);
}

/** Works out all the times from the members that were `sent`, and reports whatever did not turn out as sent. */
export async function settleTimes(
  old: Wall & Partial<Times>,
  sent: Partial<Record<keyof Wall, string | null | undefined>>,
  { also, fault, warn }: Pick<Write, "also" | "fault" | "warn">,
  context: Context,
): Promise<Times> {
  const wall = { ...NO_WALL };
  for (const name of WALL_FIELDS) wall[name] = sent[name] === undefined ? old[name] : sent[name];
  const end = endThatKeepsLength(old, wall, sent.end_time !== undefined);
  if (end) {
    warn("end_time", `The start moved past the end, so the talk keeps its length and now ends at ${end}`);
    wall.end_time = end;
  }
  const conference = wall.day && wall.start_time ? await context.once(loadConference) : undefined;
  if (conference) also(zoneUnchanged(conference));
  const times = timesAt(wall, old, conference?.timezone ?? "UTC");
  const minutes = times.duration ?? 0;
  if (minutes >= 24 * 60) fault("end_time", "notBetween", "A talk must last under 24 hours");
  for (const name of WALL_FIELDS) {
    if (times[name] !== wall[name])
      warn(name, `The clocks skip forward then, so ${wall[name]} became ${times[name]}`);
  }
  if (minutes > LONGEST_MINUTES && (times.end_time ?? "") < (times.start_time ?? "")) {
    const length = `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
    warn("end_time", `The end is before the start, so the talk ends on the next day and lasts ${length}`);
  }
  return times;
}

/** Computes a talk's instants and duration when its day or one of its clock times changes. */
export async function updateTimes(write: TalkWrite, context: Context): Promise<void> {
  const { values, input, previous } = write;
  const changes = WALL_FIELDS.some((name) => values[name] !== undefined && values[name] !== previous?.[name]);
  if (!changes) return;
  const sent: Partial<Wall> = {};
  for (const name of WALL_FIELDS)
    sent[name] = (name in values ? values : (input as Wall))[name] as string | null;
  Object.assign(values, await settleTimes(previous ?? NO_WALL, sent, write, context));
}
