// The validators, filters, rules and hooks of built services that Valibot and the engine lack.
// A scaffolded project imports them from `hallway/fields`.
import { type Column, eq } from "drizzle-orm";
import * as v from "valibot";
import { parseDate, parseInstant, parseTime } from "../../engine/query/times.ts";
import { type Context, check, type Rule, type Write } from "../../index.ts";
import { recorded } from "../calls.ts";
import { compilePattern } from "../definition/pattern.ts";
import { OWNER_COLUMN } from "./layout.ts";

type TextCheck = v.GenericValidation<string>;

export const keepDigits = v.transform((text: string) => text.replace(/\D/g, ""));
export const stripNewlines = v.transform((text: string) => text.replace(/[\r\n]/g, ""));

/** Removes all from a `<` that opens a tag to the next `>`, or to the end if there is none. */
export const stripTags = v.transform((text: string) => text.replace(/<+[a-z/!?][^>]*>?|(<+)/gi, "$1"));

/** Some SQLite drivers, and SQLite's own text functions, take a NUL for the end of the text. */
export const noNul = check(
  "regexNotMatch",
  (text: string) => !text.includes("\0"),
  "Must not hold a NUL character",
);

/** Gives a length action a text of one unit for each code point, so that an emoji counts as one character. */
function countingCodePoints(action: TextCheck): TextCheck {
  return {
    ...action,
    "~run"(dataset, config) {
      if (!dataset.typed) return dataset;
      const text = dataset.value;
      dataset.value = text.replace(/[\u{10000}-\u{10FFFF}]/gu, "_");
      return Object.assign(action["~run"](dataset, config), { value: text });
    },
  };
}

export const minCharacters = recorded("minCharacters", (limit: number, message?: string) =>
  countingCodePoints(v.minLength(limit, message)),
);

export const maxCharacters = recorded("maxCharacters", (limit: number, message?: string) =>
  countingCodePoints(v.maxLength(limit, message)),
);

/** `v.regex`, with a matcher that no pattern can stall. */
export const matches = recorded("matches", (source: string, message?: string): TextCheck => {
  const pattern = compilePattern(source);
  const requirement = {
    source,
    flags: "",
    test: (text: string) => pattern.test(text),
    toString: () => source,
  };
  return v.regex(requirement as RegExp, message);
});

/** One of Valibot's formats with another test. It keeps its key in a 422 and its format in OpenAPI. */
const testing = (action: TextCheck, test: (text: string) => boolean): TextCheck =>
  Object.assign(action, { requirement: { test } });

/** `v.email` refuses addresses in use, such as o'brien@example.org, and `v.rfcEmail` takes a domain with no dot. */
const EMAIL =
  /^(?=.{1,254}$)[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*@(?:[\p{L}\d](?:[\p{L}\d-]*[\p{L}\d])?\.)+\p{L}[\p{L}\d-]+$/u;

export const emailAddress = recorded(
  "emailAddress",
  (message?: string): TextCheck =>
    testing(v.email<string, typeof message>(message), (text) => EMAIL.test(text)),
);

const isWebUrl = (text: string): boolean =>
  /^https?:\/\/[^\s/\p{Cc}][^\s\p{Cc}]*$/iu.test(text) && URL.canParse(text);

export const webUrl = recorded(
  "webUrl",
  (message: string = "Must be an http or https URL"): TextCheck =>
    Object.assign(v.url<string, string>(message), { requirement: isWebUrl }),
);

/** `YYYY-MM-DD`, if the calendar has such a day. */
export const calendarDate = recorded(
  "calendarDate",
  (message: string = "Must be a date that exists, in the format YYYY-MM-DD"): TextCheck =>
    testing(v.isoDate<string, string>(message), (text) => parseDate(text) !== undefined),
);

/** `HH:MM`, or `9:30` or `09:30:00`. Other seconds are refused, since they would be lost. */
export const clockTime = recorded(
  "clockTime",
  (message: string = "Must be a time in the format HH:MM"): TextCheck =>
    check("dateInvalidDate", (text: string) => /^([01]?\d|2[0-3]):[0-5]\d(:00)?$/.test(text), message),
);

const isInstant = (text: string): boolean =>
  /^.{10}[t ]\d\d:\d\d.*(z|[-+]\d\d:?\d\d)$/i.test(text) && parseInstant(text) !== undefined;

/** An RFC 3339 time. One with no offset is refused, since its zone would be a guess. */
export const instant = recorded(
  "instant",
  (message: string = "Must be an RFC 3339 time with an offset, such as 2027-05-14T09:30:00Z"): TextCheck =>
    testing(v.isoTimestamp<string, string>(message), isInstant),
);

/** Times and instants are stored in one form each, so that they compare and sort as text. */
export const padTime = v.transform((text: string) => parseTime(text) ?? text);
export const toUtc = v.transform((text: string) => parseInstant(text) ?? text);

export const notBefore = recorded(
  "notBefore",
  (limit: string, message: string = `Must not be before ${limit}`): TextCheck =>
    check("notBetween", (text: string) => text >= limit, message),
);

export const notAfter = recorded(
  "notAfter",
  (limit: string, message: string = `Must not be after ${limit}`): TextCheck =>
    check("notBetween", (text: string) => text <= limit, message),
);

export const nobody: Rule = () => false;

/** Allows admins and some more roles every record, and other callers those that they created. A guest owns nothing. */
export const owner = recorded("owner", (column: Column, ...roles: string[]): Rule => {
  const privileged: (string | null)[] = ["admin", ...roles];
  return ({ id, role }) => privileged.includes(role) || (id !== null && eq(column, id));
});

type Before = (write: Pick<Write, "operation" | "values">, context: Context) => void;

/** A `before` hook that stores who created a record. */
export const setOwner: Before = ({ operation, values }, { caller }) => {
  if (operation === "create") values[OWNER_COLUMN] = caller.id;
};

/** A `before` hook that gives a new record the defaults which its input did not, and then runs the `next` hook. */
export const setDefaults = recorded(
  "setDefaults",
  <W extends Parameters<Before>[0]>(
    defaults: Record<string, unknown>,
    next?: (write: W, context: Context) => void | Promise<void>,
  ) =>
    (write: W, context: Context): void | Promise<void> => {
      if (write.operation === "create")
        for (const [name, value] of Object.entries(defaults)) write.values[name] ??= value;
      return next?.(write, context);
    },
);
