import { addDays, isDay } from "../../time.ts";
import { type Reading, refusal } from "../programme.ts";
import { folded } from "./text.ts";

/** What a cell says of a day. It may be too little by itself. */
export interface Said {
  text: string;
  year?: number;
  month?: number;
  day?: number;
  /** Day and month in an order that is not known. */
  pair?: [number, number];
  /** Written with dots, as those who put the day first do. */
  dotted?: boolean;
  weekday?: number;
  /** The 2 of "Day 2". */
  ordinal?: number;
}

const LANGUAGES = ["en", "de", "fr", "es", "it", "nl", "pt"];
let names: { months: Map<string, number>; weekdays: Map<string, number> } | undefined;

/** The names of months or weekdays and their short forms. Where two clash, the earlier language's wins. */
function namesOf(
  options: Intl.DateTimeFormatOptions,
  dates: number[],
  shortest: number,
): Map<string, number> {
  const found = new Map<string, number>();
  for (const language of LANGUAGES) {
    const format = new Intl.DateTimeFormat(language, { ...options, timeZone: "UTC" });
    for (const [index, date] of dates.entries()) {
      const name = folded(format.format(date)).split("-")[0] as string;
      for (let length = name.length; length >= shortest; length--)
        if (!found.has(name.slice(0, length))) found.set(name.slice(0, length), index);
    }
  }
  return found;
}

function calendarNames(): NonNullable<typeof names> {
  names ??= {
    months: namesOf(
      { month: "long" },
      Array.from({ length: 12 }, (_, month) => Date.UTC(2001, month, 15)),
      3,
    ),
    weekdays: namesOf(
      { weekday: "long" },
      Array.from({ length: 7 }, (_, day) => Date.UTC(2001, 0, 7 + day)),
      2,
    ),
  };
  return names;
}

const fullYear = (year: string | undefined): number | undefined =>
  year ? Number(year) + (year.length <= 2 ? 2000 : 0) : undefined;

function numeric(text: string): Omit<Said, "text"> | undefined {
  const [, year, month, day] =
    /^(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)$/.exec(text) ?? /^(20\d\d)(\d\d)(\d\d)$/.exec(text) ?? [];
  if (year) return { year: Number(year), month: Number(month), day: Number(day) };
  const [, first, mark, second, last] = /^(\d\d?)([-/.]) ?(\d\d?)(?:\2 ?(\d{4}|\d\d)?)?$/.exec(text) ?? [];
  if (first) return { pair: [Number(first), Number(second)], dotted: mark === ".", year: fullYear(last) };
  // Spreadsheets count days from the end of 1899.
  if (/^[3-6]\d{4}$/.test(text)) return numeric(addDays("1899-12-30", Number(text)));
  return /^\d$/.test(text) ? { ordinal: Number(text) } : undefined;
}

/** Reads `2026-06-18`, `18/06/26`, `Thu 18th June`, `fri`, `Day 2` and the like. Any other word makes it no date. */
export function readDay(text: string): Said | undefined {
  if (text.length > 60) return undefined;
  const said: Said = { text };
  let rest = folded(text).replace(/\b(?:day|tag|jour|dia|dag) ?(\d)\b/, (_, number) => {
    said.ordinal = Number(number);
    return "";
  });
  rest = rest.replace(/(\d)(st|nd|rd|th|er)\b|\b(of|the|de|den|le|feira)\b/g, "$1");
  for (const word of rest.match(/\p{L}+/gu) ?? []) {
    const { months, weekdays } = calendarNames();
    const month = months.get(word);
    if (month !== undefined && /\d/.test(rest) && said.month === undefined) said.month = month + 1;
    else if (weekdays.has(word)) said.weekday = weekdays.get(word);
    else return undefined;
  }
  const digits = rest.replace(/\p{L}+/gu, " ").replace(/^\D+|[^\d.]+$/g, "");
  if (!digits)
    return said.month === undefined && (said.weekday ?? said.ordinal) !== undefined ? said : undefined;
  if (said.month === undefined) {
    const found = numeric(digits);
    return found && { ...said, ...found };
  }
  const numbers = digits.match(/\d+/g) ?? [];
  const [day, year] = numbers[0]?.length === 4 ? numbers.toReversed() : numbers;
  return numbers.length <= 2 && day && day.length <= 2
    ? { ...said, day: Number(day), year: fullYear(year) }
    : undefined;
}

const iso = (year: number, month: number, day: number): string =>
  [year, month, day].map((part) => String(part).padStart(2, "0")).join("-");
const weekdayOf = (day: string): number => new Date(day).getUTCDay();

/** Settles each of a sheet's days by all of them together, and refuses what stays ambiguous. */
export function settler(all: Said[], { date, dateOrder }: Reading): (said: Said, where: string) => string {
  const years = new Set(all.flatMap(({ year }) => year ?? []));
  const usualYear = years.size === 1 ? [...years][0] : date ? Number(date.slice(0, 4)) : undefined;
  const dated = (said: Said, order: string): string => {
    const [day = said.day, month = said.month] =
      (order === "dmy" ? said.pair : said.pair?.toReversed()) ?? [];
    return iso(said.year ?? usualYear ?? 2000, month ?? 0, day ?? 0);
  };
  const pairs = all.filter(({ pair }) => pair);
  const fits = (said: Said, order: string): boolean =>
    isDay(dated(said, order)) &&
    (said.weekday ?? weekdayOf(dated(said, order))) === weekdayOf(dated(said, order));
  let orders: string[] = dateOrder ? [dateOrder] : ["dmy", "mdy"];
  const hints = [
    (order: string) => pairs.every((said) => fits(said, order)),
    (order: string) => pairs.some((said) => dated(said, order) === date),
    (order: string) => order === "dmy" && pairs.every(({ dotted }) => dotted),
  ];
  for (const hint of hints) if (orders.some(hint)) orders = orders.filter(hint);
  const sure = all
    .filter((said) => said.day && (said.year ?? usualYear))
    .map((said) => dated(said, ""))
    .filter(isDay);
  const first = date ?? sure.sort()[0];

  return (said, where) => {
    const fail = (why: string): never => {
      throw refusal(`${where}: the day "${said.text}" ${why}`);
    };
    if (!said.pair && said.day === undefined) {
      if (!first)
        return fail("does not say which date it is. Give the conference's first day with --date YYYY-MM-DD");
      return addDays(
        first,
        said.weekday === undefined ? (said.ordinal ?? 1) - 1 : (said.weekday - weekdayOf(first) + 7) % 7,
      );
    }
    if (!(said.year ?? usualYear))
      fail("has no year. Give the conference's first day with --date YYYY-MM-DD");
    const readings = [...new Set(orders.map((order) => dated(said, order)))];
    if (!readings.some(isDay)) fail("is not in the calendar");
    if (readings.length > 1)
      fail(
        `could be ${readings.filter(isDay).join(" or ")}, and the other days do not settle the order. Give --date-order dmy or --date-order mdy, or the first day with --date`,
      );
    return readings[0] as string;
  };
}
