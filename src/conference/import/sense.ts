// Checks of the talks as a whole, which catch a misreading that no single cell shows.
import { DAY, MINUTE, type Times } from "../time.ts";
import type { Importing, TalkPreview } from "./programme.ts";
import { isName } from "./sheet/cells.ts";

export interface PlacedTalk extends TalkPreview, Times {
  where: string;
  type: string;
}

/** Picks the talks that look wrong. It is given those that are not breaks or cancelled. */
type Check = [pick: (talks: PlacedTalk[]) => PlacedTalk[], message: string];

const HOUR = 60 * MINUTE;
const DAY_LONG = 12 * 60;
/** Below this, "most talks" says nothing. */
const FEWEST = 3;
const NOT_WORDS = /^(https?:\S+|\S+@\S+\.\w+|[\d\s\p{P}]*\d([\d\s\p{P}hTZ+]|[ap]\.?m)*)$/iu;

const startOf = ({ starts_at }: PlacedTalk): number => Date.parse(starts_at ?? "");
const inOrder = (talks: PlacedTalk[]): PlacedTalk[] =>
  talks.filter(({ starts_at }) => starts_at).sort((a, b) => startOf(a) - startOf(b));

/** `some`, if they are most of `all`. A few such talks are normal. */
const ifMost = (some: PlacedTalk[], all: PlacedTalk[]): PlacedTalk[] =>
  some.length >= FEWEST && some.length > all.length / 2 ? some : [];

const most =
  (isOdd: (talk: PlacedTalk) => boolean): Check[0] =>
  (talks) =>
    ifMost(talks.filter(isOdd), talks);

/** The public talks that lack what others have. A draft is often not scheduled yet. */
const lacking =
  (field: "day" | "start_time"): Check[0] =>
  (talks) =>
    talks.some((talk) => talk[field]) ? talks.filter((talk) => !talk[field] && talk.status !== "draft") : [];

/** A late evening runs on past midnight, so only a start after hours of quiet counts. */
const nightStarts: Check[0] = (talks) =>
  inOrder(talks).filter((talk, index, ordered) => {
    const before = ordered[index - 1];
    return (talk.start_time ?? "") < "06:00" && (!before || startOf(talk) - startOf(before) > 4 * HOUR);
  });

function farFromTheRest(talks: PlacedTalk[]): PlacedTalk[] {
  const days = talks.flatMap(({ day }) => day ?? []).sort();
  const middle = Date.parse(days[days.length >> 1] ?? "");
  return talks.filter(({ day }) => day && Math.abs(Date.parse(day) - middle) > 27 * DAY);
}

function inUnlikelyYear({ day }: PlacedTalk): boolean {
  const year = Number(day?.slice(0, 4));
  return year < 1990 || year > new Date().getFullYear() + 10;
}

function overlapping(talks: PlacedTalk[]): PlacedTalk[] {
  const roomed = inOrder(talks).filter(({ room }) => room);
  const clashes = [...Map.groupBy(roomed, ({ room }) => room).values()].flatMap((inRoom) =>
    inRoom.filter((talk, index) => {
      const [before, after] = [inRoom[index - 1], inRoom[index + 1]];
      return (before && clash(before, talk)) || (after && clash(talk, after));
    }),
  );
  return ifMost(clashes, roomed);
}

const clash = (first: PlacedTalk, second: PlacedTalk): boolean =>
  startOf(first) === startOf(second) || Date.parse(first.ends_at ?? "") > startOf(second);

function withFewTitles(talks: PlacedTalk[]): PlacedTalk[] {
  const groups = [...Map.groupBy(talks, ({ title }) => title.toLowerCase()).values()];
  return ifMost(groups.filter((group) => group.length > FEWEST).flat(), talks);
}

function titledAsSpeakers(talks: PlacedTalk[]): PlacedTalk[] {
  const names = new Set(talks.flatMap(({ speakers }) => speakers));
  // A short title in capitals has the shape of a name too, so the shape counts only if nearly all have it.
  const shaped = talks.filter(({ title }) => isName(title));
  if (names.size === 0 && shaped.length > talks.length * 0.8) return ifMost(shaped, talks);
  return most(({ title }) => names.has(title))(talks);
}

function inRoomsOfTheirOwn(talks: PlacedTalk[]): PlacedTalk[] {
  const alone = [...Map.groupBy(talks, ({ room }) => room).values()].filter((group) => group.length === 1);
  return talks.length >= 10 && alone.length > talks.length * 0.8 ? alone.flat() : [];
}

function repeats(talks: PlacedTalk[]): PlacedTalk[] {
  const groups = Map.groupBy(inOrder(talks), (talk) => [talk.title, talk.starts_at, talk.room].join("\n"));
  return [...groups.values()].flatMap((group) => group.slice(1));
}

const isOverlong = ({ duration, type }: PlacedTalk): boolean =>
  type !== "workshop" && duration !== null && duration > 4 * 60 && duration <= DAY_LONG;

const isSentence = (name: string): boolean => name.split(" ").length > 7;

const CHECKS: Check[] = [
  [
    most(({ title }) => NOT_WORDS.test(title)),
    "Most titles are times, numbers or addresses. Check what was read as the title",
  ],
  [
    most(({ title }) => title.length > 200),
    "Most titles are as long as abstracts. Check what was read as the title",
  ],
  [withFewTitles, "Most talks share a few titles. Check what was read as the title"],
  [titledAsSpeakers, "Most titles look like speakers' names. Check what was read as the title"],
  [
    most(({ speakers }) => speakers.some(isSentence)),
    "Most speakers' names are as long as sentences. Check what was read as the speakers",
  ],
  [inRoomsOfTheirOwn, "Almost every talk has a room of its own. Check what was read as the room"],
  [lacking("day"), "It has no day, though other talks have one"],
  [lacking("start_time"), "It has no start time, though other talks have one"],
  [(talks) => talks.filter(inUnlikelyYear), "Its year is unlikely. Check the date"],
  [
    farFromTheRest,
    "Its day is four weeks or more from the middle of the programme. Check the date, and the order of day and month",
  ],
  [
    nightStarts,
    "The day's programme starts at night, before 06:00. Check the time zone, and whether the time means the afternoon",
  ],
  [
    (talks) => talks.filter(({ duration }) => (duration ?? 0) > DAY_LONG),
    "It lasts more than 12 hours. Check its start and end",
  ],
  [most(isOverlong), "Most talks last more than four hours. Check what was read as the end or the duration"],
  [
    most(({ duration }) => duration !== null && duration < 3),
    "Most talks last less than three minutes. Check what was read as the end or the duration",
  ],
  [overlapping, "Most talks overlap another in the same room. Check the days, times and rooms"],
  [repeats, "It repeats the title, time and room of another talk, and both were imported"],
];

function placeOf({ where, title, day, start_time }: PlacedTalk): string {
  const name = title.length > 30 ? `${title.slice(0, 29).toWellFormed()}…` : title;
  return `${where} (${[`"${name}"`, day, start_time].filter(Boolean).join(" ")})`;
}

export function checkSense(all: PlacedTalk[], warn: Importing["warn"]): void {
  const talks = all.filter(({ type, status }) => type !== "break" && status !== "cancelled");
  if (talks.length > 0 && all.every(({ start_time }) => !start_time))
    warn("file", "No talk has a start time. If the file gives times, they were not read");
  for (const [pick, message] of CHECKS) for (const talk of pick(talks)) warn(placeOf(talk), message);
}
