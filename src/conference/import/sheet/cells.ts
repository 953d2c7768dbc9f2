import { listedPeople, separatedPeople } from "../people.ts";
import { readClocks, readDuration } from "./clocks.ts";
import { readDay } from "./dates.ts";
import { readMoment } from "./moments.ts";
import { isPlaceholder, plain } from "./text.ts";

const isNumber = (text: string): boolean => /^\d+$/.test(plain(text));

/** A time of day or a range of two. A bare number such as `9` or `0930` needs a header to say so. */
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

const PARTICLE = /^(?:van|von|de[nrl]?|d[aiou]s?|della|l[aeo]s?|te[nr]|bin|ibn|al|el|y|e|zu|af)$/;
const NAME_WORD = /^(?:[dl]['’]|[ae]l-)?["“]?[\p{Lu}\p{Lo}][\p{L}\p{M}'’.·・"”-]*$/u;
const SPACELESS_NAME = /^(?:[\p{sc=Han}\p{sc=Hangul}]{2,4}|\p{L}+[·・]\p{L}+)$/u;
const NOT_A_NAME =
  /\b(?:the|and|of|for|with|in|to|on|room|hall|stage|track|break|lunch|coffee|keynote|session|talks?|workshop|panel|opening|closing|welcome|registration|introduction|\w{5,}ing|\w{3,}tions?)\b/i;

/** Whether it is written as one person's full name is. A short title in capitals may be too. */
export function isName(text: string): boolean {
  const words = text.split(/\s+/).filter((word) => !PARTICLE.test(word));
  if (words.length < 2) return SPACELESS_NAME.test(text);
  return words.length <= 5 && !NOT_A_NAME.test(text) && words.every((word) => NAME_WORD.test(word));
}

/** One or more full names, with or without companies, roles and degrees. */
export function isPeople(text: string): boolean {
  if (text.length > 1000 || isPlaceholder(text)) return false;
  return [separatedPeople, listedPeople].some((read) => {
    const people = read(text);
    return people.length > 0 && people.every(({ name }) => isName(name.split(",")[0] as string));
  });
}
