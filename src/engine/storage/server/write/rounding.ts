import type { Field } from "../../../schema/model.ts";
import { Faults } from "../../../validation/faults.ts";
import type { Change } from "../../record-store.ts";
import { parseSqlType } from "../column-form.ts";
import type { Session } from "./session.ts";
import { canHold } from "./values.ts";
import type { WriteFlavour } from "./write-flavour.ts";

// Both servers round numbers and times, and cut trailing spaces, with no error. So these are checked first.

const TIME_TYPE = /^(timestamp|datetime|time|interval)/;

/** How many digits of a second a column keeps. */
export const timeScale = ({ defaultScale }: WriteFlavour, type: string): number =>
  parseSqlType(type).sizes[0] ?? defaultScale.time;

/** How many decimal places a numeral needs, which is negative for a multiple of ten. */
function decimalPlaces(numeral: string): number {
  const [, whole = "", fraction = "", exponent = "0"] =
    /^\s*[+-]?(\d*)\.?(\d*)(?:e([+-]?\d+))?\s*$/i.exec(numeral) ?? [];
  const last = [...(whole + fraction)].findLastIndex((digit) => digit !== "0");
  return last < 0 ? -Infinity : last + 1 - whole.length - Number(exponent);
}

function numberScale(flavour: WriteFlavour, type: string): number {
  const [precision, scale] = parseSqlType(type).sizes;
  if (/^(numeric|decimal)/.test(type)) return scale ?? (precision ? 0 : flavour.defaultScale.numeric);
  if (/^(float|double|real)/.test(type)) return scale ?? Infinity;
  return /^((tiny|small|medium|big)?(int(eger|[248])?|serial)|year)\b/.test(type) ? 0 : Infinity;
}

/** What the server would take away from a value, as a fault's key and message. */
function findLoss(
  flavour: WriteFlavour,
  field: Field,
  type: string,
  text: string,
): [string, string] | undefined {
  const scale = numberScale(flavour, type);
  if (scale < Infinity && decimalPlaces(text) > scale) {
    if (scale > 0) return ["notDigits", `Must have at most ${scale} decimal places`];
    return ["notDigits", scale === 0 ? "Must be a whole number" : `Must be a multiple of ${10 ** -scale}`];
  }
  if (TIME_TYPE.test(type)) {
    const digits = timeScale(flavour, type);
    if (decimalPlaces(/:\d\d(\.\d+)/.exec(text)?.[1] ?? "") > digits)
      return [
        "dateInvalidDate",
        digits ? `A second can have at most ${digits} decimal places` : "Must be in whole seconds",
      ];
    const keepsZone = field.type === "instant" || /tz\b|with time zone|^interval/.test(type);
    if (!keepsZone && /:\d\d(\.\d+)? ?[+-](?!00:?00$|00$)\d/.test(text))
      return ["dateInvalidDate", "Must have no time zone, since the column keeps none"];
  }
  if (/^date(\[|$)/.test(type) && /[T ][0:.]*[1-9][\d:.]*/.test(text) && text.includes(":"))
    return ["dateInvalidDate", "Must be a date with no time"];
  const [length = Infinity] = /^(var)?char/.test(type) ? parseSqlType(type).sizes : [];
  if (text.length > length && [...text].length > length)
    return ["stringLengthTooLong", `Must have at most ${length} characters`];
  return undefined;
}

/** Whether a column of single precision would show another number than this. */
function isRoundedAsSingle(type: string, value: unknown): boolean {
  if (typeof value !== "number" || !/^(real|float)\b/.test(type)) return false;
  const stored = Math.fround(value);
  return stored !== value && ![6, 7, 8, 9].some((digits) => Number(stored.toPrecision(digits)) === value);
}

/** Refuses the values that a client sent and a column would keep only in part, or not at all. A hook's values are the app's affair. */
export async function refuseRounding({ flavour, facts }: Session, changes: Change[]): Promise<void> {
  const faults = new Faults();
  for (const { model, write, path } of changes) {
    for (const [name, value] of Object.entries(write.values)) {
      const field = model.columns.get(name);
      if (!field || value !== write.input[name]) continue;
      if (value !== null && value !== undefined && !canHold(flavour, field, value))
        faults.add(
          [...path, name],
          "invalidType",
          `A column of the type ${field.column.getSQLType()} cannot hold this value`,
        );
      // The server is asked, since a declaration may omit a size, and a domain hides one.
      const type = (await facts.column(field.column))?.type ?? "";
      const items = [value instanceof Date ? value.toJSON() : value].flat(6);
      for (const item of items.filter((item) => typeof item === "string" || typeof item === "number")) {
        const loss = findLoss(flavour, field, type, String(item));
        if (loss) faults.add([...path, name], ...loss);
      }
      if (items.some((item) => isRoundedAsSingle(type, item)))
        write.warn(name, `${name} was rounded, since its column keeps about 7 digits`);
    }
  }
  if (faults.any) throw faults.problem();
}
