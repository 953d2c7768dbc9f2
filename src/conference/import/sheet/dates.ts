import { addDays } from "../../time.ts";
import { calendarNames } from "./calendar-names.ts";
import { plain } from "./text.ts";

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

const DAY_WORD = "day|tag|jour|journee|dia|dag|giorno|dzien|gun|hari|paiva|день";
const ORDINAL = new RegExp(
  String.raw`(?<!\p{L})(?:${DAY_WORD})[ _#-]{0,2}0?(\d)(?!\d|[./]\d| de )|(?<![\d./-])(\d)(?:\.|st|nd|rd|th|er|e|o)? ?(?:${DAY_WORD}|日目|일차)(?!\p{L})|第(\d)[天日]`,
  "u",
);
const COUNTS = ["one first 一", "two second 二", "three third 三", "four fourth 四", "five fifth 五"].map(
  (words) => {
    const [cardinal, ordinal, han] = words.split(" ");
    return new RegExp(`(?<=day )${cardinal}\\b|\\b${ordinal}(?= day)|(?<=第)${han}|${han}(?=日目)`);
  },
);
const FILLER =
  /(\d)(?:st|nd|rd|th|er|o|日|일)(?!\p{L})|(?<!\p{L})(?:of|the|on|del?|den|der|le|el|dia|feira|года)(?!\p{L})/gu;

const fullYear = (year: string | undefined): number | undefined =>
  year ? Number(year) + (year.length <= 2 ? 2000 : 0) : undefined;

function numeric(text: string): Omit<Said, "text"> | undefined {
  const [, year, month, day] =
    /^(\d{4})[-/._ ] ?(\d\d?)[-/._ ] ?(\d\d?)\.?$/.exec(text) ?? /^(20\d\d)(\d\d)(\d\d)$/.exec(text) ?? [];
  if (year) return { year: Number(year), month: Number(month), day: Number(day) };
  const [, first, mark, second, last] =
    /^(\d\d?)([-/.]) ?(\d\d?)(?:\2 ?(\d{4}|\d\d)?| (\d{4}))?$/.exec(text) ?? [];
  if (first) return { pair: [Number(first), Number(second)], dotted: mark === ".", year: fullYear(last) };
  // Spreadsheets count days from the end of 1899.
  if (/^[3-6]\d{4}(\.0+)?$/.test(text)) return numeric(addDays("1899-12-30", Number(text)));
  return /^\d(\.0)?$/.test(text) ? { ordinal: Number(text) } : undefined;
}

/** The day and year beside a month's name. "18-19 March" is more than one day. */
function besideMonth(text: string): Pick<Said, "day" | "year"> | undefined {
  const numbers = text.match(/\d+/g) ?? [];
  const [day, year] = numbers[0]?.length === 4 ? numbers.toReversed() : numbers;
  if (!day || day.length > 2 || numbers.length > 2 || /\d ?[-&+] ?\d\d?(?!\d)/.test(text)) return undefined;
  return { day: Number(day), year: fullYear(year) };
}

/** Reads `2026-06-18`, `18/06/26`, `Thu 18th June`, `6月18日`, `fri`, `Day 2` and the like. Any other word makes it no date. */
export function readDay(text: string): Said | undefined {
  if (text.length > 60) return undefined;
  const said: Said = { text };
  const rest = COUNTS.reduce((all, count, index) => all.replace(count, String(index + 1)), plain(text))
    .replace(ORDINAL, (_, after, before, han) => {
      said.ordinal = Number(after ?? before ?? han);
      return " ";
    })
    .replace(/(?:(\d{4}) ?[年년] ?)?(\d\d?) ?[月월] ?(\d\d?) ?[日일号]?/, (_, year = "", month, day) => {
      said.month = Number(month);
      return `${day} ${year} `;
    })
    .replace(FILLER, "$1");
  const words = rest.match(/\p{L}+/gu) ?? [];
  // In "mar. 18 mai", the first word is Tuesday.
  const monthAt = /\d/.test(rest) ? words.findLastIndex((word) => calendarNames().months.has(word)) : -1;
  const isWhole = monthAt >= 0 || /\d\. ?\d\d?\.|\d{4}\D+\d\d?\D+\d|\d\D+\d\d?\D+\d{4}/.test(rest);
  for (const [index, word] of words.entries()) {
    const { months, weekdays } = calendarNames();
    // Beside a whole date, one or two letters are a weekday or "year" in some language, and cannot be told apart.
    if (isWhole && /^(?![ap]m?$|[htz]$)[\p{sc=Latin}\p{sc=Cyrillic}]{1,2}$/u.test(word) && index !== monthAt)
      continue;
    if (index === monthAt) said.month = (months.get(word) as number) + 1;
    else if (weekdays.has(word) && (said.weekday ?? weekdays.get(word)) === weekdays.get(word))
      said.weekday = weekdays.get(word);
    else return undefined;
  }
  const digits = rest.replace(/\p{L}+/gu, " ").replace(/^\D+|(?<=\d\.?)[^\d.]\D*$/g, "");
  if (!digits) return (said.weekday ?? said.ordinal) === undefined ? undefined : said;
  const found =
    said.month !== undefined
      ? besideMonth(rest)
      : said.weekday !== undefined && /^[0-3]?\d\.?$/.test(digits)
        ? { day: Number.parseInt(digits, 10) }
        : numeric(digits);
  // In "11 March 0930" the last number is a time.
  const isYear = !found?.year || (found.year >= 1899 && found.year < 2100);
  return found && isYear ? { ...said, ...found } : undefined;
}

/** A day at the start or the end of a longer text, such as "Friday 19 March: Workshops". */
export function findDay(text: string): Said | undefined {
  if (text.length > 120) return undefined;
  const words = text.trim().split(/(?<=[\s_:(（])/);
  for (let count = words.length; count > 0; count--) {
    for (const part of [words.slice(0, count), words.slice(-count)].map((each) => each.join("").trim())) {
      const said = readDay(part);
      // Among other words, "2", "3.5" and "Do" are seldom days.
      const telling =
        count === words.length || !/^\P{L}*\p{L}{0,2}\P{L}*$/u.test(part) || /\d\/\d|日/.test(part);
      if (said && (telling || said.year)) return { ...said, text };
    }
  }
  return undefined;
}
