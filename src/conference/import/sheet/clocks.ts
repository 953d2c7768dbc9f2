import { clockOf } from "../../time.ts";
import { folded } from "./text.ts";

export interface Clock {
  minutes: number;
  /** It could be of a twelve-hour clock: nothing in how it is written says that it is not. */
  open: boolean;
}

const ONE = String.raw`(\d\d?)(?:[:.h]? ?(\d\d))?(?::\d\d(?:\.\d+)?)? ?(?:([ap])\.? ?m?\.?|h|uhr)?`;
const RANGE = new RegExp(`^${ONE}(?: ?(?:[-–—]|to|bis|until) ?${ONE})?$`);

function clock(hour: string, minute = "0", half: string | undefined): Clock | undefined {
  const hours = half && Number(hour) <= 12 ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour);
  const minutes = hours * 60 + Number(minute);
  return minutes < 30 * 60 && Number(minute) < 60
    ? { minutes, open: !half && !hour.startsWith("0") && hours <= 12 }
    : undefined;
}

/** A time or a range of two: `9:30`, `9.30`, `9h30`, `2 pm`, `9–10:30am`, or a spreadsheet's part of a day. */
export function readClocks(text: string): [Clock, Clock?] | undefined {
  const plain = folded(text)
    .replace(/\s+/g, " ")
    .replace(/(12(:00)? )?noon/, "12:00pm")
    .replace("midnight", "00:00");
  if (/^0[.,](\d|\d{3,})$/.test(plain))
    return [{ minutes: Math.round(Number(plain.replace(",", ".")) * 1440), open: false }];
  const [, hour, minute, half, endHour, endMinute, endHalf] = RANGE.exec(plain) ?? [];
  if (!hour) return undefined;
  const end = endHour ? clock(endHour, endMinute, endHalf) : undefined;
  let start = clock(hour, minute, half ?? endHalf);
  // In "11–1pm" the end's half of the day is not the start's.
  if (start && end && !half && endHalf && start.minutes > end.minutes)
    start = clock(hour, minute, endHalf === "p" ? "a" : "p");
  return start && (end || !endHour) ? [start, end] : undefined;
}

export const clockText = ({ minutes }: Clock): string => clockOf(minutes % 1440);

/** Minutes, from `45`, `45 min`, `1h30`, `1.5 hours`, `0:45`, `00:45:00` or `PT45M`. `unit` is a bare number's. */
export function readDuration(text: string, unit: number): number | undefined {
  const plain = folded(text).replace(",", ".").replace(/^pt/, "");
  if (/^\d+(\.\d+)?$/.test(plain)) return Math.round(Number(plain) * unit);
  const [, first, second, third] = /^(\d+):([0-5]\d)(:\d\d)?$/.exec(plain) ?? [];
  // No talk lasts "45:00" hours.
  if (first)
    return Number(first) >= 15 && !third && second === "00"
      ? Number(first)
      : Number(first) * 60 + Number(second);
  const [found, hours = "0", minutes = "0"] =
    /^(?:(\d+(?:\.\d+)?)[ -]?(?:h|hrs?|hours?|std|stunden?)\.? ?)?(?:(\d+)[ -]?(?:m|mins?|minutes?|minuten|minutos|['’′])?\.?)?$/.exec(
      plain,
    ) ?? [];
  return found ? Math.round(Number(hours) * 60 + Number(minutes)) : undefined;
}
