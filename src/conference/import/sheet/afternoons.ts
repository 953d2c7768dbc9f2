import type { Reading } from "../programme.ts";
import { type Clock, clockText, minutesBetween } from "./clocks.ts";

/** A row's times, and the text of its day, by which rows are grouped. */
export interface Slot {
  where: string;
  day: string | undefined;
  start: Clock;
  end: Clock | undefined;
}

const HOUR = 60;
const NOON = 12 * HOUR;

const within = ({ minutes }: Clock, from: number, to: number): boolean =>
  minutes >= from * HOUR && minutes < to * HOUR;

/** The rows from 7:00 on that close a day, soon after its afternoon. */
function eveningOf(slots: Slot[]): Slot[] {
  const last = slots.findLastIndex(({ start }) => !start.open || !within(start, 7, 12));
  const [before, first] = [slots[last], slots[last + 1]];
  if (!before || !first || before.start.minutes < NOON) return [];
  const start = first.start.minutes + NOON;
  const gap = start - before.start.minutes;
  const length = before.end ? minutesBetween(before.start, before.end) % NOON : 0;
  return gap >= 0 && gap <= length + 2.5 * HOUR ? slots.slice(last + 1) : [];
}

/** "11:30, 12:15, 1:30" in a sheet with no time such as 13:30 is a twelve-hour clock. */
function moveAfternoons(slots: Slot[], { warn }: Reading): void {
  const clocks = slots.flatMap(({ start, end }) => (end ? [start, end] : [start]));
  if (clocks.some((clock) => !clock.marked && clock.minutes >= 13 * HOUR)) return;
  // A spreadsheet writes 1:30 as 01:30, so then only its place after the morning shows what it is.
  const runsOn = clocks.some(
    (clock, index) => !clock.zone && within(clock, 1, 3) && within(clocks[index - 1] ?? clock, 11, 13),
  );
  const moved = clocks.filter((clock) => !clock.marked && (clock.open || runsOn) && within(clock, 1, 7));
  for (const clock of moved) clock.minutes += NOON;
  const evenings = [...Map.groupBy(slots, ({ day }) => day).values()].flatMap(eveningOf);
  for (const { start } of evenings) start.minutes += NOON;
  const example = moved[0] ?? evenings[0]?.start;
  if (example)
    warn(
      "sheet",
      `The times look like a twelve-hour clock's, so those after noon were taken for the afternoon, such as ${clockText(example)}. Write am or pm to be sure`,
    );
}

/** A talk of over twelve hours has one of its times in the wrong half of the day, as "11:30am–12:15am" has. */
function mendHalf({ where, start, end }: Slot, { warn }: Reading): void {
  if (!end || minutesBetween(start, end) <= NOON) return;
  const short = minutesBetween(start, end) <= NOON + 3 * HOUR;
  if (end.open && (end.minutes < start.minutes || end.minutes >= NOON)) {
    if (short || start.minutes < 13 * HOUR || start.open || start.marked) end.minutes += NOON;
  } else if (short && start.marked && end.marked) {
    const wrong = [end, start].find((clock) => !within(clock, 6, 22));
    if (!wrong) return;
    wrong.minutes = (wrong.minutes + NOON) % 1440;
    warn(where, "An am or pm made it last over twelve hours, and was taken for a slip");
  }
}

/** Puts each time in the half of the day that is meant. It changes the clocks that it is given. */
export function settleHalves(slots: Slot[], reading: Reading): void {
  moveAfternoons(slots, reading);
  for (const slot of slots) mendHalf(slot, reading);
}
