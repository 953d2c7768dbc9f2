import { isClock, isDate } from "../cells.ts";
import { findDay } from "../dates.ts";
import { folded } from "../text.ts";
import { type Meaning, meaningsOf } from "../words.ts";

/** What a column of a room's group holds, by a word of its header. The first that fits is taken. */
const PARTS = {
  Other: ["other", "id", "status", "subtitle", "bio", "job", "twitter", "host", "first", "last", "record"],
  Company: ["company"],
  URL: ["url"],
  Abstract: ["abstract", "description"],
  Speakers: ["speaker"],
  Format: ["format", "type"],
  Language: ["language"],
  Duration: ["duration"],
  Title: ["title"],
} satisfies Record<string, Meaning[]>;
/** These name a title only by themselves or with a number: "Event Hall" is a room. */
const LOOSE_TITLE: Meaning[] = ["talk", "topic", "name"];
/** Words for a room that would not do as the header of a list's column of rooms. */
const VENUE = /room\b|saal\b|\b(theat(re|er)|amphi\w*|studio|lab|parallel)\b/;

export type Part = keyof typeof PARTS | "Room" | "Track";

export interface Label {
  part?: Part;
  day?: string;
  /** What is left without the part and the day: a room's name, a number, or nothing. */
  name: string;
}

export const means = (text: string, meanings: Meaning[]): boolean =>
  meaningsOf(text.slice(0, 200)).some((meaning) => meaning && meanings.includes(meaning));

export const isPlace = (text: string): boolean =>
  text.length < 80 && (means(text, ["room", "track"]) || VENUE.test(folded(text)));

export const isNumbered = (text: string): boolean => /(^|[\s_#-])[A-Z]$|\d$/i.test(text);

export const namesDay = (text: string): boolean => text.length > 2 && !isClock(text) && !!findDay(text);

/** "Friday, Oak Hall" names a day and a room, while "Sun Room" is only a room. */
function dayAndRoom(text: string): Label | undefined {
  const halves = [...text.matchAll(/[\s_,:/()–-]+/g)].flatMap(({ index, 0: gap }) => {
    const [before, after] = [text.slice(0, index), text.slice(index + gap.length).replace(/\)$/, "")];
    return [
      { day: before, name: after },
      { day: after, name: before },
    ];
  });
  return halves
    .filter(({ day, name }) => (day.length > 3 || name.includes(" ")) && isDate(day) && isPlace(name))
    .sort((a, b) => b.day.length - a.day.length)[0];
}

/** Reads a header such as "Main Hall", "Friday", "Speaker", "Aula_Titel" or "track2Speaker". */
export function readLabel(label: string): Label {
  const text = label
    .slice(0, 200)
    .replace(/\(s\)/, "")
    .replace(/(\s|<br ?\/?>)+/g, " ");
  const words = text.replace(/(\p{Ll})(\p{Lu}\p{Ll})/gu, "$1 $2").match(/[\p{L}\p{M}]+|\d+/gu) ?? [];
  const rest = words.filter((word) => !means(word, LOOSE_TITLE) || isPlace(word));
  const name = rest.join(" ");
  // "Monday Room" and "Monday Chair" go with the column of Monday's talks.
  const [weekday = "", detail = ""] = words;
  if (
    words.length === 2 &&
    weekday.length > 5 &&
    isDate(weekday) &&
    means(detail, ["room", "place", "speaker", "other"])
  )
    return readLabel(detail);
  if (namesDay(text) && !isPlace(text)) return { day: text, name: "" };
  for (const [part, meanings] of Object.entries(PARTS) as [Part, Meaning[]][]) {
    const others = rest.filter((word) => !means(word, meanings));
    if (others.length === rest.length) continue;
    // "Video Room" and "Hall 2 (level 3)" are places, while "Hall speakers" is not.
    const isLast =
      means(words.at(-1) ?? "", meanings) || (others.at(-1) === rest.at(-1) && text.includes("_"));
    const isTopic = part === "Other" && /[:(–]| - /.test(text);
    if (!isPlace(text) || (isLast && !isTopic)) return { part, name: others.join(" ") };
  }
  // A room may be called just "Aula" or "Stage", so its contents decide.
  if (rest.length === 1 && means(name, ["room", "place", "track"]))
    return { part: means(name, ["track"]) ? "Track" : "Room", name: "" };
  if (rest.length < words.length && (!name || isNumbered(name) || text.includes("_")))
    return { part: "Title", name };
  return (isPlace(text) && dayAndRoom(text)) || { name: words.length > 0 ? text : "" };
}
