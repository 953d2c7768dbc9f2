import { addDays, DAY, isDay } from "../../time.ts";
import { type Reading, refusal } from "../programme.ts";
import type { Said } from "./dates.ts";

const GIVE_DATE = "Give the conference's first day with --date YYYY-MM-DD";

const iso = (year: number, month: number, day: number): string =>
  [year, month, day].map((part) => String(part).padStart(2, "0")).join("-");
const weekdayOf = (day: string): number => new Date(day).getUTCDay();
const daysFrom = (from: string, to: string): number => (Date.parse(to) - Date.parse(from)) / DAY;

/** Whether it names a day of a month, and not just a weekday or "Day 2". */
export const isDated = (said: Said | undefined): boolean => (said?.month ?? said?.pair) !== undefined;

/** "Friday", "Day 2" or "the 19th", counted from the first day. */
function counted(
  { day, weekday, ordinal = 1 }: Said,
  first: string,
  firstOrdinal: number,
): string | undefined {
  if (day === undefined && weekday === undefined) return addDays(first, ordinal - firstOrdinal);
  const days = Array.from({ length: 31 }, (_, index) => addDays(first, index)).filter(
    (each) => (weekday ?? weekdayOf(each)) === weekdayOf(each),
  );
  return days.find((each) => Number(each.slice(8)) === day) ?? (weekday === undefined ? undefined : days[0]);
}

/**
 * Settles each of a sheet's days by all of them together, and refuses what stays ambiguous.
 * A day that is not in the calendar, such as 31 June, is undefined.
 */
export function settler(
  all: Said[],
  { date, dateOrder, warn }: Reading,
): (said: Said, where: string) => string | undefined {
  const distinct = [...new Map(all.map((said) => [said.text, said])).values()];
  const years = new Set(distinct.flatMap(({ year }) => year ?? []));
  const usualYear = years.size === 1 ? [...years][0] : date ? Number(date.slice(0, 4)) : undefined;
  const dated = (said: Said, order: string): string => {
    const [day = said.day ?? 0, month = said.month ?? 0] =
      (order === "dmy" ? said.pair : said.pair?.toReversed()) ?? [];
    const overNewYear = month === 1 && date?.startsWith(`${usualYear}-12`);
    return iso(said.year ?? (usualYear ?? 2000) + (overNewYear ? 1 : 0), month, day);
  };
  const fits = (said: Said, day: string): boolean => (said.weekday ?? weekdayOf(day)) === weekdayOf(day);

  let orders: string[] = dateOrder ? [dateOrder] : ["dmy", "mdy"];
  const pairs = distinct.filter((said) => said.pair && orders.some((order) => isDay(dated(said, order))));
  const sure = distinct
    .filter((said) => said.month && (said.year ?? usualYear))
    .map((said) => dated(said, ""))
    .filter(isDay)
    .sort();
  const known = date ?? sure[0];
  const hints = [
    (order: string) => pairs.every((said) => isDay(dated(said, order))),
    (order: string) => pairs.every((said) => fits(said, dated(said, order))),
    (order: string) => pairs.some((said) => dated(said, order) === date),
    (order: string) => pairs.some((said) => known && Math.abs(daysFrom(known, dated(said, order))) <= 7),
    (order: string) => order === "dmy" && pairs.every(({ dotted }) => dotted),
  ];
  for (const hint of hints) if (orders.some(hint)) orders = orders.filter(hint);
  const runsDayByDay = (order: string): boolean => {
    const days = [...new Set(pairs.map((said) => dated(said, order)))].sort();
    return days.length >= 3 && daysFrom(days[0] as string, days.at(-1) as string) < days.length + 2;
  };
  const compact = orders.filter(runsDayByDay);
  if (orders.length > 1 && compact.length === 1) {
    orders = compact;
    warn(
      "sheet",
      `The dates were read as ${compact[0]}, which makes them follow each other. If they are months apart, give --date-order`,
    );
  }
  const settled =
    orders.length === 1 && usualYear ? pairs.map((said) => dated(said, orders[0] as string)) : [];
  const first = date ?? [...sure, ...settled.filter(isDay)].sort()[0];
  const firstOrdinal = date && distinct.some((said) => said.ordinal === 0 && !isDated(said)) ? 0 : 1;

  const settle = (said: Said, where: string): string | undefined => {
    const fail = (why: string): never => {
      throw refusal(`${where}: the day "${said.text}" ${why}`);
    };
    if (!isDated(said)) {
      if (!first) return fail(`does not say which date it is. ${GIVE_DATE}`);
      if (said.ordinal === 0) warn(where, `There is a day 0, and day ${firstOrdinal} was taken for ${first}`);
      return counted(said, first, firstOrdinal);
    }
    if (!(said.year ?? usualYear)) fail(`has no year. ${GIVE_DATE}`);
    const readings = [...new Set(orders.map((order) => dated(said, order)))];
    const [day, other] = readings.filter(isDay);
    if (day && readings.length > 1)
      fail(
        `could be ${other ? `${day} or ${other}` : day}, and the other days do not settle the order. Give --date-order dmy or --date-order mdy, or the first day with --date`,
      );
    if (day && !fits(said, day)) warn(where, `"${said.text}" was read as ${day}, which is another weekday`);
    return day;
  };
  const days = new Map<string, string | undefined>();
  return (said, where) => {
    if (!days.has(said.text)) days.set(said.text, settle(said, where));
    return days.get(said.text);
  };
}
