import { isClock } from "../cells.ts";
import { type Clock, readClocks } from "../clocks.ts";
import { readMoment } from "../moments.ts";

export interface Time {
  start: Clock;
  end?: Clock;
  day?: string;
}

const MILITARY = /^(?:0?[7-9]|1\d|2[0-3])[0-5][05]$/;
const ONE = String.raw`\d\d?[:.h]\d\d(?: ?[ap]\.?m\b\.?)?`;
const TIMES = String.raw`[([]?(${ONE}(?: ?(?:[-–—~]|to) ?${ONE})?)[)\]]?`;
const BESIDE = new RegExp(String.raw`^${TIMES}[\s:–—-]+|(?:\n|<br>|\s(?=[([]))${TIMES}$`, "i");

/** A cell that is a time or a range, perhaps with a day. */
export function timeOf(text = ""): Time | undefined {
  if (text.length > 50 || !/\p{Nd}|noon/iu.test(text)) return undefined;
  const { clock, until, said } = readMoment(text, "time") ?? {};
  return clock && (said || isClock(text) || MILITARY.test(text))
    ? { start: clock, end: until, day: said?.text }
    : undefined;
}

/** A time before or after other words, as in "10:20 Title" and "Session 1 (9:00-10:30)". */
export function timeBeside(text = ""): (Time & { text: string; written: string }) | undefined {
  const [found = "", before, after = ""] = BESIDE.exec(text) ?? [];
  const written = before ?? after;
  const [start, end] = (found && readClocks(written)) || [];
  return start && { text: text.replace(found, ""), written, start, end };
}

/** In a column of times, a spreadsheet's numbers `10` and `9.3` are 10.00 and 9.30. */
export function slotTime(text: string): Time | undefined {
  const [, hour, tens = "0"] = /^([1-9]\d?)(?:\.([1-5]))?$/.exec(text) ?? [];
  return timeOf(hour ? `${hour}.${tens}0` : text) ?? timeBeside(text);
}

/** On a twelve-hour clock, 1:30 comes after 12:30. */
export const minutesOf = ({ minutes, open }: Clock): number => minutes + (open && minutes < 7 * 60 ? 720 : 0);
