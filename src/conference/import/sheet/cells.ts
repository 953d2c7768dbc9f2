import { isName } from "../names.ts";
import { listedPeople, separatedPeople } from "../people.ts";
import { readClocks, readDuration } from "./clocks.ts";
import { readDay } from "./dates.ts";
import { readMoment } from "./moments.ts";
import { isPlaceholder, plain } from "./text.ts";

export { isName };

/** Digits alone, unless they are as round as `0930` and `1415` and are no year. */
const isNumber = (text: string): boolean => /^(?!(?:[01]\d|2[1-3])[0-5][05]$)\d+$/.test(plain(text));

/** A time of day or a range of two. A bare number such as `9` needs a header to say so. */
export const isClock = (text: string): boolean => !isNumber(text) && readClocks(text) !== undefined;

export const isRange = (text: string): boolean => readClocks(text)?.[1] !== undefined;

/** A date, a weekday or "Day 2", with no time. `9.10` and `9-10` count as times. */
export const isDate = (text: string): boolean =>
  plain(text).length > 2 && !isClock(text) && readDay(text) !== undefined;

/** A day together with a time or a range. */
export function isDateTime(text: string): boolean {
  const { said, clock } = readMoment(text, "time") ?? {};
  return said !== undefined && clock !== undefined;
}

/** A length of five minutes to eight hours. Many, such as `0:45`, are also times of day. */
export function isDuration(text: string): boolean {
  const minutes = readDuration(text, 1) ?? 0;
  return minutes >= 5 && minutes <= 480;
}

/** One or more full names, with or without companies, roles and degrees. */
export function isPeople(text: string): boolean {
  if (text.length > 1000 || isPlaceholder(text)) return false;
  return [separatedPeople, listedPeople].some((read) => {
    const people = read(text);
    // "Ada Roe of Example" cannot be told from a title such as "Brief History of Knots".
    return (
      people.length > 0 &&
      people.every(({ name }) => isName(name.split(",")[0] as string) && !text.includes(`${name} of `))
    );
  });
}
