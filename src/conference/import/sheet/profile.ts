import { answerOf, statusOf } from "./answers.ts";
import { isClock, isDate, isDateTime, isDuration, isPeople, isRange } from "./cells.ts";
import { readClocks } from "./clocks.ts";
import { findDay, readDay } from "./dates.ts";
import { timeBeside } from "./grid/times.ts";
import type { Field } from "./labels.ts";
import { isPlaceholder } from "./text.ts";
import { meaningsOf } from "./words.ts";

const SAMPLE = 60;
const JOB =
  /\b(ceo|cto|coo|cio|vp|(co-?)?founder|director|manager|engineer|developer|architect|consultant|professor|president|head of|officer|advocate|scientist|analyst|designer|researcher|student)\b|^(dr|prof|mr|mrs|ms)\.?$/i;

export const namesRoom = (text: string): boolean =>
  text.length < 50 && meaningsOf(text).some((meaning) => meaning === "room");

const isLink = (text: string): boolean => /^(https?:\/\/|www\.|\.{0,2}\/)\S+$/i.test(text);
const isCode = (text: string): boolean =>
  isLink(text) || /^\S+@\S+$|^\S+\.(jpe?g|png|svg|pdf|html?|md)$|^[\da-f-]{16,}$/i.test(text);

const KINDS = {
  clock: isClock,
  /** Also `9`, `0930` and `9.75`. */
  looseClock: (text: string) => readClocks(text) !== undefined || /^([6-9]|1\d|2[0-3])\.\d\d?$/.test(text),
  /** Such as "Morning (9:00-12:00)". */
  clockAmongWords: (text: string) => text.length < 60 && timeBeside(text) !== undefined,
  range: isRange,
  date: isDate,
  looseDate: (text: string) => readDay(text) !== undefined,
  stamp: isDateTime,
  /** To the second, as a form's or a till's record is and a talk's start is not. */
  logged: (text: string) => /\d:\d\d:(?!00|59)\d\d/.test(text),
  duration: isDuration,
  number: (text: string) => /^[\d.,]+$/.test(text),
  hasDigit: (text: string) => /\p{Nd}/u.test(text),
  digits: (text: string) => /^\d+$/.test(text),
  round: (text: string) => /^\d*[05]$/.test(text),
  people: isPeople,
  word: (text: string) => !/\s/.test(text),
  halfName: (text: string) => /^\p{Lu}[\p{Ll}'’]+(-?\p{Lu}\p{Ll}+)?$/u.test(text),
  /** A line in bold with more below it: a title and its abstract in one cell. */
  headed: (text: string) => /^(<\w[^>]*>|\*\*|#+ ).{3,300}?(\n|<br)/.test(text),
  room: namesRoom,
  job: (text: string) => JOB.test(text),
  link: isLink,
  flag: (text: string) => /^(true|false|yes|no)$/i.test(text),
  /** Markup with no words in it, such as an icon. */
  picture: (text: string) => /^<(svg|img)\b/i.test(text),
  /** Such as "Day 1: Workshops". */
  dayLabel: (text: string) => !namesRoom(text) && findDay(text) !== undefined,
  sentence: (text: string) => /[.。]$/.test(text),
  answer: (text: string) => answerOf(text) !== undefined,
  status: (text: string) => statusOf(text) !== undefined,
  /** Words, as opposed to times, numbers, addresses and ticks. */
  text: (text: string) =>
    /\p{L}/u.test(text) &&
    !/^(true|false|yes|no)$/i.test(text) &&
    ![isCode, isClock, isDateTime].some((is) => is(text)) &&
    !(/\d/.test(text) && (isDate(text) || isDuration(text))),
};

/** A column's values in figures. For each kind, the share of them that are of it. */
export interface Profile extends Record<keyof typeof KINDS, number> {
  count: number;
  /** The share of the rows that have a value. */
  filled: number;
  /** The share of the values that are unlike any before them. */
  distinct: number;
  length: number;
}

export function profileOf(cells: string[], rows: number): Profile {
  const values = cells.filter((cell) => !isPlaceholder(cell));
  const step = Math.max(1, values.length / SAMPLE);
  const sample = Array.from({ length: Math.min(values.length, SAMPLE) }, (_, index) =>
    (values[Math.floor(index * step)] as string).slice(0, 400),
  );
  const mean = (measure: (text: string) => number | boolean): number =>
    sample.reduce((sum, text) => sum + Number(measure(text)), 0) / (sample.length || 1);
  const shares = Object.fromEntries(Object.entries(KINDS).map(([kind, is]) => [kind, mean(is)]));
  return {
    ...(shares as Record<keyof typeof KINDS, number>),
    count: values.length,
    filled: values.length / (rows || 1),
    distinct: new Set(values).size / (values.length || 1),
    length: mean((text) => text.length),
  };
}

type Measure = (column: Profile) => number;

const words: Measure = ({ text }) => text;
const answers: Measure = ({ answer }) => (answer >= 0.7 ? 1 : 0);
const short: Measure = ({ length }) => (length < 60 ? 1 : 0.3);
const times: Measure = ({ looseClock, clock, stamp, clockAmongWords }) =>
  Math.min(1, Math.max((looseClock + clock) / 2 + stamp, clockAmongWords * 0.6));
const days: Measure = ({ looseDate, date, stamp }) => (looseDate + date) / 2 + stamp * 0.7;
const phrases: Measure = ({ text, distinct, people, job, length, filled, word, headed }) =>
  text *
  (0.3 + 0.7 * distinct) *
  (1 - 0.5 * people) *
  (1 - 0.9 * job) *
  (1 - 0.3 * word) *
  (length > 160 && headed < 0.7 ? 0.3 : 1) *
  Math.min(1, 0.3 + filled);

/** How well a column's values suit the field that its header names, from 0 to 1. Any value suits the others. */
const SUITS: Partial<Record<Field, Measure>> = {
  title: (column) => Math.max(0.05, phrases(column)),
  subtitle: words,
  abstract: words,
  description: words,
  speakers: ({ text, people, length, answer }) =>
    text < 0.3 || answer > 0.7 ? 0 : (0.5 + 0.5 * people) * (length > 250 ? 0.4 : 1),
  first_name: words,
  last_name: words,
  company: words,
  job_title: ({ text, job }) => text * (0.4 + 0.6 * job),
  bio: words,
  room: (column) => (1 - column.link) * (1 - column.flag) * (1 - column.stamp) * short(column),
  track: (column) => column.text * short(column) * (column.count > 8 ? 1.1 - column.distinct : 0.6),
  format: words,
  status: ({ status, text }) => Math.max(status, text * 0.3),
  cancelled: ({ answer, status }) => Math.max(answer, status),
  published: ({ answer, status }) => (Math.max(answer, status) >= 0.5 ? 1 : 0),
  hidden: answers,
  do_not_record: answers,
  recorded: answers,
  day: days,
  end_day: ({ date }) => date,
  start_time: times,
  end_time: times,
  duration: ({ duration, number, range }) => Math.max(duration, number * 0.8) * (1 - range),
  url: ({ link }) => link,
};

export const suits = (field: Field, column: Profile): number => SUITS[field]?.(column) ?? 1;

/** How surely the values alone show a field, where no header says what they are. */
export const SHOWS: Partial<Record<Field, Measure>> = {
  start_time: ({ clock, stamp }) => clock + stamp,
  end_time: ({ clock, stamp, range }) => (clock + stamp) * (1 - range) * 0.9,
  day: ({ date }) => date,
  duration: ({ duration, number, clock, distinct, count, round }) =>
    duration * (1 - clock) * (number > 0.5 && (distinct > 0.7 || count < 4 || round < 0.8) ? 0 : 0.8),
  speakers: ({ people, distinct, room }) => (distinct > 0.25 ? Math.min(1, people * 1.3) * (1 - room) : 0),
  title: (column) => phrases(column) * (1 - column.room) * (column.length < 12 ? 0.85 : 0.95),
  room: (column) =>
    short(column) *
    Math.max(
      column.room > 0.3 ? 0.5 + column.room / 2 : 0,
      column.distinct <= 0.5 && column.filled > 0.5
        ? column.text * (1 - column.status) * (1 - column.dayLabel) * 0.55
        : 0,
    ),
  abstract: ({ text, length }) => (length > 120 ? text * 0.7 : 0),
};
