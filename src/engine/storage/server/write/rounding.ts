import { sql } from "drizzle-orm";
import { parseBase64 } from "../../../query/values.ts";
import { isRawJson, parseExactJson } from "../../../schema/exact-json.ts";
import type { Field } from "../../../schema/model.ts";
import { Faults } from "../../../validation/faults.ts";
import { CONSTRAINT_FAULTS } from "../../changes.ts";
import type { Change } from "../../record-store.ts";
import { parseSqlType } from "../column-form.ts";
import type { Flavour } from "../flavour.ts";
import type { Session } from "./session.ts";
import { canHold, timeScale } from "./values.ts";

// Both servers round numbers and times, and cut trailing spaces, with no error. So these are checked first.

const TIME_TYPE = /^(timestamp|datetime|time|interval)\b/;

/** How many decimal places a numeral needs, which is negative for a multiple of ten. */
function decimalPlaces(numeral: string): number {
  const [, whole = "", fraction = "", exponent = "0"] =
    /^\s*[+-]?(\d*)\.?(\d*)(?:e([+-]?\d+))?\s*$/i.exec(numeral) ?? [];
  const last = [...(whole + fraction)].findLastIndex((digit) => digit !== "0");
  return last < 0 ? -Infinity : last + 1 - whole.length - Number(exponent);
}

function numberScale(flavour: Flavour, type: string): number {
  const [precision, scale] = parseSqlType(type).sizes;
  if (/^(numeric|decimal)\b/.test(type)) return scale ?? (precision ? 0 : flavour.defaultScale.numeric);
  if (/^money\b/.test(type)) return 2;
  if (/^(float|double|real)\b/.test(type)) return scale ?? Infinity;
  return /^((tiny|small|medium|big)?(int(eger|[248])?|serial)|year)\b/.test(type) ? 0 : Infinity;
}

/** A fault's key and message. */
type Loss = [string, string] | undefined;

function findLostDigits(flavour: Flavour, type: string, text: string): Loss {
  const scale = numberScale(flavour, type);
  if (scale === Infinity || decimalPlaces(text.replace(/[^\d.e+-]/gi, "")) <= scale) return undefined;
  if (scale > 0) return ["notDigits", `Must have at most ${scale} decimal places`];
  return ["notDigits", scale === 0 ? "Must be a whole number" : `Must be a multiple of ${10 ** -scale}`];
}

function findLostTime(flavour: Flavour, field: Field, type: string, text: string): Loss {
  if (/^date\b/.test(type) && /[T ][0:.]*[1-9]/.test(text))
    return ["dateInvalidDate", "Must be a date with no time"];
  if (!TIME_TYPE.test(type)) return undefined;
  const digits = timeScale(flavour, type);
  if (decimalPlaces(/:\d\d(\.\d+)/.exec(text)?.[1] ?? "") > digits)
    return [
      "dateInvalidDate",
      digits ? `A second can have at most ${digits} decimal places` : "Must be in whole seconds",
    ];
  const keepsZone = field.type === "instant" || /with time zone|^interval/.test(type);
  const hasOffset = /:\d\d(\.\d+)? ?[+-](?!00:?00$|00$)\d/.test(text);
  return hasOffset && !keepsZone
    ? ["dateInvalidDate", "Must have no time zone, since the column keeps none"]
    : undefined;
}

function findWrongLength(type: string, text: string): Loss {
  const {
    name,
    sizes: [length],
  } = parseSqlType(type);
  if (length === undefined) return undefined;
  // MySQL would pad the bytes with zeros.
  if (name === "binary" && (parseBase64(text)?.length ?? length) < length)
    return ["stringLengthTooShort", `Must have exactly ${length} bytes`];
  const isTooLong = /^(var)?char/.test(name) && text.length > length && [...text].length > length;
  return isTooLong ? ["stringLengthTooLong", `Must have at most ${length} characters`] : undefined;
}

/** Whether a column of single precision would show another number than this. */
function isRoundedAsSingle(type: string, text: string): boolean {
  const [value, stored] = [Number(text), Math.fround(Number(text))];
  if (!/^(real|float)\b/.test(type) || !Number.isFinite(value) || stored === value) return false;
  return ![6, 7, 8, 9].some((digits) => Number(stored.toPrecision(digits)) === value);
}

/** A value as text, or each item of an array. */
function itemTexts(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(itemTexts);
  if (value instanceof Date) return [String(value.toJSON())];
  if (isRawJson(value)) return [value.rawJSON];
  return typeof value === "string" || typeof value === "number" ? [String(value)] : [];
}

const numbersIn = (value: unknown): unknown[] =>
  typeof value === "number" || isRawJson(value)
    ? [value]
    : value instanceof Object
      ? Object.values(value).flatMap(numbersIn)
      : [];

/** The numbers that MySQL's JSON would change. It keeps fractions as doubles, and version 8 misreads some of those. */
async function findChangedNumbers(session: Session, document: unknown): Promise<unknown[]> {
  const long = numbersIn(document).filter((number) => /[\d.]{16}|e/i.test(JSON.stringify(number)));
  if (long.length === 0) return [];
  const [row] = await session.run(sql`select cast(cast(${JSON.stringify(long)} as json) as char) as kept`);
  const kept = parseExactJson(String(row?.kept)) as unknown[];
  return long.filter((number, index) => JSON.stringify(number) !== JSON.stringify(kept[index]));
}

/** Refuses what a client sent and a column would keep only in part. A hook's own values are not checked. */
export async function refuseRounding(session: Session, changes: Change[]): Promise<void> {
  const { flavour } = session;
  const faults = new Faults();
  for (const { model, write, path } of changes) {
    for (const [name, value] of Object.entries(write.values)) {
      const field = model.columns.get(name);
      const isLeftToStamp = value === null && field === model.stamps.updated;
      if (!field || value === undefined || value !== write.input[name] || isLeftToStamp) continue;
      // The server is asked, since a declaration may omit a size, and a domain hides one.
      const { type = "", required } = (await session.column(field.column)) ?? {};
      const at = [...path, name];
      // MariaDB would store the current time.
      if (value === null && required && type.startsWith("timestamp"))
        faults.add(at, ...CONSTRAINT_FAULTS["NOT NULL"]);
      if (value !== null && !(await canHold(session, field, value)))
        faults.add(at, "invalidType", `A column of the type ${type} cannot hold this value`);
      const texts = itemTexts(value);
      for (const text of texts) {
        const loss =
          findLostDigits(flavour, type, text) ??
          findLostTime(flavour, field, type, text) ??
          findWrongLength(type, text);
        if (loss) faults.add(at, ...loss);
      }
      const changed =
        flavour.name === "mysql" && type === "json" && !faults.any
          ? await findChangedNumbers(session, value)
          : [];
      if (changed.some(isRawJson))
        faults.add(at, "notDigits", "Has a number with more digits than MySQL's JSON keeps. Send it as text");
      else if (changed.length > 0) write.warn(name, `MySQL changed the last digit of a number in ${name}`);
      if (flavour.name === "mysql" && type.startsWith("char") && String(value).endsWith(" "))
        write.warn(name, `The spaces at the end of ${name} were dropped, since its column keeps none`);
      if (texts.some((text) => isRoundedAsSingle(type, text)))
        write.warn(name, `${name} was rounded, since its column keeps about 7 digits`);
    }
  }
  if (faults.any) throw faults.problem();
}
