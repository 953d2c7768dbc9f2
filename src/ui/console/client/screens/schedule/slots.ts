// Where a talk is, as the API stores it (a slot) and as the grid draws it (a span).
import { addDays, clockToMinutes, minutesToClock } from "../../../../../conference/time.ts";

export const DAY_MINUTES = 24 * 60;

/** Whether moves go to the private plan, or straight to the public schedule. */
export type Mode = "plan" | "live";

export interface Slot {
  day: string | null;
  start_time: string | null;
  end_time: string | null;
  room: number | null;
}

export interface Talk {
  id: number;
  title: string;
  track: string | null;
  status: "confirmed" | "draft" | "cancelled";
  speakers: { id: number; name: string }[];
  live: Slot;
  planned: Slot | null;
}

/** A place on a day's grid. A day runs until the conference's `day_change`, so `start` can be past 24 hours. */
export interface Span {
  day: string;
  room: number | null;
  /** Minutes since the midnight that began `day`. */
  start: number;
  /** Minutes, or null for a talk that has no end. */
  length: number | null;
}

export interface Placed {
  talk: Talk;
  span: Span;
}

export const NOWHERE: Slot = { day: null, start_time: null, end_time: null, room: null };

export const pickSlot = ({ day, start_time, end_time, room }: Partial<Slot>): Slot => ({
  day: day ?? null,
  start_time: start_time ?? null,
  end_time: end_time ?? null,
  room: room ?? null,
});

export const isSameSlot = (a: Slot, b: Slot): boolean =>
  a.day === b.day && a.start_time === b.start_time && a.end_time === b.end_time && a.room === b.room;

export const slotOf = (talk: Talk, mode: Mode): Slot => (mode === "plan" && talk.planned) || talk.live;

/** The talk after a move. A plan that says what is public already is no plan. */
export function withSlot(talk: Talk, mode: Mode, slot: Slot): Talk {
  if (mode === "live") return { ...talk, live: slot };
  return { ...talk, planned: isSameSlot(slot, talk.live) ? null : slot };
}

export const toClock = (minutes: number): string => minutesToClock(minutes % DAY_MINUTES);

/** An end before the start is past midnight. */
export const lengthOf = ({ start_time, end_time }: Slot): number | null =>
  start_time && end_time
    ? (clockToMinutes(end_time) - clockToMinutes(start_time) + DAY_MINUTES) % DAY_MINUTES
    : null;

/** Gives nothing for a talk that is unscheduled. `dayChange` is in minutes. */
export function toSpan(slot: Slot, dayChange: number): Span | undefined {
  if (!slot.day || !slot.start_time) return undefined;
  const span = {
    day: slot.day,
    room: slot.room,
    start: clockToMinutes(slot.start_time),
    length: lengthOf(slot),
  };
  return span.start < dayChange
    ? { ...span, day: addDays(span.day, -1), start: span.start + DAY_MINUTES }
    : span;
}

export const toSlot = ({ day, room, start, length }: Span): Slot => ({
  day: addDays(day, Math.floor(start / DAY_MINUTES)),
  start_time: toClock(start),
  end_time: length === null ? null : toClock(start + length),
  room,
});
