import { type Meaning, meaningsOf } from "./words.ts";

/** For each field, the meanings that together name it, and how surely out of ten. */
const NAMES = {
  title:
    "talk title 11, abstract title 9, title 10, title name 10, talk name 10, title topic 10, talk topic 8, talk 7, topic 7, name 6, abstract 3, description 3",
  subtitle: "subtitle 10",
  abstract: "abstract 10, abstract description 10, description 9, topic 3",
  description: "description 8, abstract 5",
  speakers: "speaker 10, speaker host 10, speaker company 9, host 6, name 6, name company 6, first last 9",
  first_name: "first 10",
  last_name: "last 10",
  company: "company 10",
  job_title: "job 9, job title 10, speaker title 9, title 3",
  bio: "bio 10, speaker description 9, speaker abstract 8",
  twitter: "twitter 10, twitter url 8",
  room: "room 10, room place 10, room track 9, place 9, place track 8, room id 4, place id 3",
  track: "track 10, track topic 9, topic 5, talk 3",
  language: "language 10",
  format: "format 10, format type 10, type 9",
  type: "type 8",
  status: "status 10, state 9, published status 10",
  cancelled: "cancelled 10",
  published: "published 10",
  hidden: "hidden 10",
  do_not_record: "not record 10, not 3",
  recorded: "record 9",
  day: "date 10, start date 10, date day 10, start day 9, day 9, date time 7, day time 7, time 4, start 4, day id 4",
  month: "month 10",
  year: "year 10",
  start_time:
    "start time 11, start 10, start end 10, start end time 10, start date time 10, time 9, date time 9, day time 9, start date 8, date 4, duration 4",
  end_time: "end time 11, end 10, end date time 10, end date 8",
  end_day: "end date 9, end day 9",
  starts_at: "",
  ends_at: "",
  duration: "duration 10, duration time 10, time 4, end 4",
  timezone: "zone 10, time zone 10",
  url: "url 9",
  id: "id 10",
  guid: "guid 10",
};

export type Field = keyof typeof NAMES;

export const FIELDS = Object.keys(NAMES) as Field[];

/** The fields of one speaker, which a row may have several times over. */
export const PERSON_FIELDS: Field[] = [
  "speakers",
  "first_name",
  "last_name",
  "company",
  "job_title",
  "bio",
  "twitter",
];

const PATTERNS = FIELDS.flatMap((field) =>
  (NAMES[field].match(/[^,]+/g) ?? []).map((pattern) => {
    const words = pattern.trim().split(" ");
    return { field, weight: Number(words.pop()) / 10, needs: words as Meaning[] };
  }),
);

/** How much of a header's weight is left by a word that is not part of the field's name. */
function discount(field: Field, extra: Meaning | undefined): number {
  // "Travel confirmed" must not decide what is public, nor "Budget code" which talk a row is.
  if (extra === undefined) return ["published", "hidden", "id", "guid"].includes(field) ? 0 : 0.7;
  if (extra === "other" || extra === "trade" || extra === "not") return field === "room" ? 0.4 : 0;
  // "Session room" and "Room name" say what "Room" does, and "Speaker bio" what "Bio" does.
  const harmless =
    extra === "talk" || extra === "name" || (extra === "speaker" && PERSON_FIELDS.includes(field));
  if (harmless) return field === "title" ? 0.9 : 0.97;
  return field === "title" && extra === "speaker" ? 0.4 : 0.25;
}

/** The fields that a header may name, each with a weight from 0 to about 1. */
export function fieldsNamed(label: string): Map<Field, number> {
  const named = new Map<Field, number>();
  // What follows in brackets is a unit or an instruction, unless it tells "Start (date)" from "Start (time)".
  const [bare = "", aside = ""] = label.slice(0, 200).split(/(?<=.)[(（]|(?<=.)\[(?!\d)/);
  const told = meaningsOf(aside).filter((meaning) => meaning === "date" || meaning === "time");
  const own = meaningsOf(bare);
  const all = own.includes("start") || own.includes("end") ? [...own, ...told] : own;
  const meanings = [...new Set(all.filter(Boolean)), ...all.filter((meaning) => !meaning)];
  for (const { field, weight, needs } of PATTERNS) {
    if (!needs.every((meaning) => meanings.includes(meaning))) continue;
    if (field === "speakers" && needs[0] === "name" && meanings.includes("talk")) continue;
    const left = meanings
      .filter((meaning) => !meaning || !needs.includes(meaning))
      .reduce((product, extra) => product * discount(field, extra), weight);
    if (left >= 0.28 && left > (named.get(field) ?? 0)) named.set(field, left);
  }
  return named;
}

/** Which of a row's speakers a header is about: `Speaker 2`, `speakers.2.bio` and `Co-speaker` are not the first. */
export const personOf = (label: string): number =>
  Number(/\d+/.exec(label)?.[0] ?? 1) +
  (/\bco[\W_]?(sp|pr|au)|additional|second|other|panel/i.test(label) ? 100 : 0);
