import * as v from "valibot";
import { check } from "../index.ts";
import { isDay, isZone, parseClock } from "./time.ts";

export const MAX_LINE = 300;
export const MAX_PROSE = 50_000;
export const MAX_URL = 2048;
export const MAX_LINKS = 100;

type Text = v.GenericSchema<string>;

export const isWebUrl = (text: string): boolean =>
  /^https?:\/\/[^\s/\p{Cc}][^\s\p{Cc}]*$/iu.test(text) && URL.canParse(text);

/** Counts code points, so that an emoji is one character and not two UTF-16 units. */
export const countCharacters = (text: string): number =>
  text.length - (text.match(/[\u{10000}-\u{10FFFF}]/gu)?.length ?? 0);

/** `v.maxLength`, counting code points. */
function maxCharacters(limit: number): v.MaxLengthAction<string, number, undefined> {
  const action = v.maxLength<string, number>(limit);
  const run = action["~run"].bind(action);
  return {
    ...action,
    "~run": (dataset, config) =>
      dataset.typed && countCharacters(dataset.value) <= limit ? dataset : run(dataset, config),
  };
}

/** Some SQLite drivers, and SQLite's own text functions, take a NUL for the end of the text. */
const noNul = check("regexNotMatch", (text: string) => !text.includes("\0"), "Must not hold a NUL character");

export const line = v.pipe(v.string(), maxCharacters(MAX_LINE), noNul);
export const note = v.pipe(v.string(), maxCharacters(2000), noNul);
export const prose = v.pipe(v.string(), maxCharacters(MAX_PROSE), noNul);

/** A required line of text. `message` is the error for a missing one. */
export const requiredLine = (message: string, example: string): Text =>
  v.pipe(
    v.string((issue) => (issue.input === undefined ? message : "Must be text")),
    maxCharacters(MAX_LINE),
    noNul,
    v.examples([example]),
  );

export const webUrl = v.pipe(
  v.string(),
  v.maxLength(MAX_URL),
  check("notUri", isWebUrl, "Must be an http or https URL"),
  v.examples(["https://example.org/"]),
);

export const links = v.optional(
  v.pipe(v.array(v.object({ type: line, url: webUrl, title: v.optional(line) })), v.maxLength(MAX_LINKS)),
  [],
);

const DAY_PATTERN = /^\d{4}-\d\d-\d\d$/;
const DAY_MESSAGE = "The day must be in the format YYYY-MM-DD";

export const day = v.pipe(
  v.string(),
  check("dateInvalidDate", (text: string) => DAY_PATTERN.test(text), DAY_MESSAGE),
  check("dateFalseFormat", (text: string) => !DAY_PATTERN.test(text) || isDay(text), DAY_MESSAGE),
  v.examples(["2027-05-14"]),
);

export const clock = v.pipe(
  v.string(),
  check(
    "dateInvalidDate",
    (text: string) => parseClock(text) !== undefined,
    "The time must be in the format HH:MM",
  ),
  v.examples(["09:30"]),
  v.transform((text) => parseClock(text) as string),
);

export const zone = v.pipe(
  v.string(),
  check("notInArray", isZone, "Must be a time zone such as Europe/Brussels, or an offset such as +01:00"),
  v.examples(["Europe/Brussels"]),
);

export const positive = v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(1_000_000_000));
