import * as v from "valibot";
import { check } from "../../engine/validation/faults.ts";

const CLOCK = String.raw`([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?`;
const ZONE = String.raw`(Z|[+-](0\d|1[0-5]):[0-5]\d)`;

/** Whether text starts with a day that the calendar has. */
function startsWithDay(text: string): boolean {
  const [year = 0, month = 0, day = 0] = text.split(/\D/, 3).map(Number);
  // The calendar repeats every 400 years, and 1 BC is a leap year.
  const cycleYear = 2000 + ((text.endsWith(" BC") ? year - 1 : year) % 400);
  return year > 0 && new Date(Date.UTC(cycleYear, month - 1, day)).getUTCMonth() === month - 1;
}

/** Tests for a day followed by `rest`. PostgreSQL's days are unbounded: they include infinity and years BC. */
function dayFollowedBy(rest: string, isUnbounded: boolean): (text: string) => boolean {
  const [year, era] = isUnbounded ? ["{4,7}", "( BC)?"] : ["{4}", ""];
  const pattern = new RegExp(String.raw`^\d${year}-\d\d-\d\d${rest}${era}$`, "i");
  return (text) => (isUnbounded && /^-?infinity$/.test(text)) || (pattern.test(text) && startsWithDay(text));
}

/** A server would round the digits of a second that its column has no room for. */
const temporal = (isValid: (text: string) => boolean, message: string, digits = 0): v.GenericSchema =>
  v.pipe(
    v.string(),
    check("dateInvalidDate", isValid, message),
    check(
      "dateInvalidDate",
      (text: string) => !/[1-9]/.test(/\.(\d+)/.exec(text)?.[1]?.slice(digits) ?? ""),
      digits === 0 ? "Must be in whole seconds" : `Must have at most ${digits} decimals of a second`,
    ),
  );

export const date = ({ isUnbounded }: { isUnbounded: boolean }): v.GenericSchema =>
  temporal(dayFollowedBy("", isUnbounded), "Must be a date in the format YYYY-MM-DD");

const TIME = new RegExp(`^(${CLOCK}|24:00(:00)?)$`);

export const time = (digits: number): v.GenericSchema =>
  temporal((text) => TIME.test(text), "Must be a time in the format HH:MM:SS", digits);

/** MySQL's time may be a span of time: negative, or longer than a day. */
export const duration = (digits: number): v.GenericSchema =>
  temporal(
    (text) => Number(/^-?(\d{1,3}):[0-5]\d(:[0-5]\d(\.\d+)?)?$/.exec(text)?.[1]) <= 838,
    "Must be a time in the format HH:MM:SS, of at most 838 hours",
    digits,
  );

interface TimestampOptions {
  digits: number;
  hasZone: boolean;
  isUnbounded: boolean;
}

/** A column without a zone would drop an offset, and one with a zone would have to guess a missing one. */
export function timestamp({ digits, hasZone, isUnbounded }: TimestampOptions): v.GenericSchema {
  const [rest, message] = hasZone
    ? [`[T ]${CLOCK}${ZONE}`, "Must be an RFC 3339 time, such as 2026-03-29T09:30:00Z"]
    : [`([T ]${CLOCK})?`, "Must be a date and time with no zone, such as 2026-03-29T09:30:00"];
  return temporal(dayFollowedBy(rest, isUnbounded), message, digits);
}
