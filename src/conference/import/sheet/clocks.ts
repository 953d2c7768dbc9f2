import { minutesToClock } from "../../time.ts";
import { plain } from "./text.ts";
import { ZONE } from "./zones.ts";

export interface Clock {
  minutes: number;
  /** It could be of a twelve-hour clock: nothing in how it is written says that it is not. */
  open: boolean;
  /** It is written with am or pm. */
  marked?: boolean;
  /** The zone that follows it, as written. */
  zone?: string;
}

const AM = "午前|上午|早上|오전";
const PM = "午後|下午|晚上|中午|오후";
const HOUR_WORDS = "h|hs|hrs?|horas?|hours?|heures?|uhr|uur|u|o'?clock|ч|น";
const ONE = new RegExp(
  String.raw`^(?:(${AM})|(${PM}))? ?(\d\d?)(?:(?: ?[:.,;hu時时点點시] ?)?(\d\d) ?(?:[分분]|min)?(?::\d\d(?:\.\d+)?)?|[時时点點시](半)?)?(?::(?= ?[ap]))? ?(?:([ap])\.? ?m?\.?|(?:${HOUR_WORDS})\.?)?$`,
);
const LEAD =
  /^(?:(?:from|at|ab|um|von|van|om|de|des|das|a|as|a partir de|dalle|ore|kl|klo|godz|ca|approx|с)\.? ?(?=\d)|[-@] ?)/;
const OPEN_END = / ?(?:\*+|\+|-|(?:- ?)?(?:onwards?|late|end|ende|close|open end|tb[adc]|\?+|\.{2,})|から)$/;
const UNTIL = / ?(?:-|(?<![a-z])(?:to|till?|until|bis|tot|a|as|ate|alle|hasta|do)(?= )|до|から|至|到) ?/g;
const ZONED = new RegExp(String.raw`^(.*?\d.*?) ?[([]?(${ZONE})(?: time)?[)\]]?(?: ?[/|(,].*)?$`);

function readOne(text: string, otherHalf?: string): Clock | undefined {
  const [, am, pm, hour, minute = "0", andAHalf, suffix] = ONE.exec(text) ?? [];
  if (!hour) return undefined;
  const half = Number(hour) > 12 ? undefined : (suffix ?? (am && "a") ?? (pm && "p") ?? otherHalf);
  const hours = half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour);
  const minutes = hours * 60 + (andAHalf ? 30 : Number(minute));
  if (minutes >= 30 * 60 || Number(minute) >= 60) return undefined;
  return { minutes, open: !half && !hour.startsWith("0") && hours <= 12, marked: half !== undefined };
}

function readRange(from: string, to: string): [Clock, Clock] | undefined {
  const [start, end] = [readOne(from), readOne(to)];
  if (!start || !end) return undefined;
  // One am or pm serves for both, and in "11–1pm" the halves differ: the shorter reading is meant.
  const halves = (text: string): Clock[] => ["a", "p"].map((half) => readOne(text, half) as Clock);
  const starts = end.marked ? halves(from) : [start];
  const ends = start.marked ? halves(to) : [end];
  return starts
    .flatMap((first) => ends.map((last): [Clock, Clock] => [first, last]))
    .sort((a, b) => minutesBetween(...a) - minutesBetween(...b))[0];
}

function readUnzoned(text: string): [Clock, Clock?] | undefined {
  const bare = text.replace(LEAD, "").replace(OPEN_END, "");
  const one = readOne(bare);
  if (one) return [one];
  for (const { index, 0: mark } of bare.matchAll(UNTIL)) {
    const range = readRange(bare.slice(0, index), bare.slice(index + mark.length));
    if (range) return range;
  }
  // A cell may have the end on a second line.
  const [, from, to] = /^(\d\d?:\d\d(?: ?[ap]m)?) (\d\d?:\d\d(?: ?[ap]m)?)$/.exec(bare) ?? [];
  return from && to ? readRange(from, to) : undefined;
}

/** A time or a range of two: `9:30`, `0930`, `9h30`, `9時30分`, `9–10:30am CET`, or a spreadsheet's part of a day. */
export function readClocks(text: string): [Clock, Clock?] | undefined {
  if (text.length > 80) return undefined;
  const written = plain(text)
    .replace(/([πμ])\.?μ\.?/g, (_, half) => (half === "π" ? "am" : "pm"))
    .replace(/^'|^\[(.*)\]$/, "$1")
    .replace(/(12(:00)? ?)?\b(noon|midday)\b/, "12:00pm")
    .replace(/(12(:00)? ?)?midnight/, "12:00am");
  if (/^0[.,](\d|\d{3,})$/.test(written))
    return [{ minutes: Math.round(Number(written.replace(",", ".")) * 1440), open: false }];
  const clocks = readUnzoned(written);
  if (clocks) return clocks;
  const [, before, zone] = ZONED.exec(written) ?? [];
  if (!before) return undefined;
  // In "9:00 ET - 10:00 ET" the zone stands twice.
  const zoned = readUnzoned(before.replace(new RegExp(` ?(?:${ZONE})(?= ?-| to )`), ""));
  for (const clock of zoned ?? []) if (clock) clock.zone = zone;
  return zoned;
}

export const clockText = ({ minutes }: Clock): string => minutesToClock(minutes % 1440);

/** How far the hands move from one time to the next showing of another. */
export const minutesBetween = (from: Clock, to: Clock): number => (to.minutes - from.minutes + 2880) % 1440;

const HOURS = "h|hrs?|hours?|std|stunden?|heures?|horas?|or[ae]|u|uur|godz|ч|часа?|時間|小时|小時|시간";
const MINUTES = String.raw`m|mn|min\p{L}*|мин\p{L}*|分[間钟鐘]?|분|['’′]`;
const LENGTH = new RegExp(
  String.raw`^(?:(\d+(?:\.\d+)?)[ -]?(?:${HOURS})\.? ?(?:and )?)?(?:(\d+)[ -]?(?:${MINUTES})?\.?)?(?: ?0+s)?$`,
  "u",
);
/** As in "Short talk (20 min)" and "45 minute session". */
const AMONG_WORDS = new RegExp(
  String.raw`^[\p{L} :(-]*?(\d+(?:\.\d+)?[ -]?(?:${HOURS}|${MINUTES}))(?:[ )][\p{L} )]*)?$`,
  "u",
);

/** Minutes, from `45`, `45 min`, `1h30`, `1.5 hours`, `0:45`, `00:45:00` or `PT45M`. `unit` is a bare number's. */
export function readDuration(text: string, unit: number): number | undefined {
  if (text.length > 60) return undefined;
  const written = plain(text)
    .replace(/(\d),(\d)/, "$1.$2")
    .replace(/^(?:p(?:0d)?t|0 days |- ?|ca\.? )/, "")
    .replace(/^\((.*)\)$/, "$1");
  if (/^(\d+|\d*\.\d+)$/.test(written)) return Math.round(Number(written) * unit);
  const [, first, second, third] = /^(\d+):([0-5]\d)(:\d\d)?(?: ?h)?$/.exec(written) ?? [];
  // No talk lasts "45:00" hours.
  if (first)
    return Number(first) >= 15 && (!third || (third === ":00" && second === "00" && first !== "24"))
      ? Math.round(Number(first) + Number(second) / 60)
      : Number(first) * 60 + Number(second);
  const [found, hours = "0", minutes = "0"] = LENGTH.exec(written) ?? [];
  return found ? Math.round(Number(hours) * 60 + Number(minutes)) : undefined;
}

/** The same, for a cell that is known to give a length and may say more. */
export const findDuration = (text: string, unit: number): number | undefined =>
  readDuration(text, unit) ?? readDuration(AMONG_WORDS.exec(plain(text.slice(0, 60)))?.[1] ?? "", unit);
