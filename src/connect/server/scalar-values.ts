import * as v from "valibot";
import { check } from "../../engine/validation/faults.ts";

type Numeral = number | string;

const NUMERAL = v.union([v.number(), v.string()], "Must be a number");

/** Passes what is not whole, since another check reports that. */
const isWithin = (value: Numeral, min: bigint, max: bigint): boolean =>
  !isWhole(value) || (BigInt(value) >= min && BigInt(value) <= max);

const isWhole = (value: Numeral): boolean =>
  typeof value === "number" ? Number.isSafeInteger(value) : /^-?\d{1,40}$/.test(value);

export const integer = (min: bigint, max: bigint): v.GenericSchema =>
  v.pipe(
    NUMERAL,
    check("notDigits", isWhole, "Must be a whole number. Send one past 2^53 as text"),
    check("notBetween", (value: Numeral) => isWithin(value, min, max), `Must be from ${min} to ${max}`),
  );

const DECIMAL = /^[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,6}))?$/i;

/** How many digits a numeral needs before and after its point. Undefined for zero, and for what is no numeral. */
function countDigits(value: Numeral): { before: number; after: number } | undefined {
  const [, whole = "", fraction = "", exponent = "0"] = DECIMAL.exec(String(value)) ?? [];
  const digits = [...whole, ...fraction];
  const first = digits.findIndex((digit) => digit !== "0");
  if (first < 0) return undefined;
  const point = whole.length + Number(exponent);
  return { before: point - first, after: digits.findLastIndex((digit) => digit !== "0") + 1 - point };
}

interface DecimalOptions {
  precision: number | undefined;
  scale: number | undefined;
  isUnsigned?: boolean;
  /** Values that are not numerals, such as "NaN". */
  words?: string[];
}

/** Both servers round a value that has too many decimals, so it is refused here. */
export function decimal({ precision, scale = 0, isUnsigned, words = [] }: DecimalOptions): v.GenericSchema {
  const isNumber = (value: Numeral): boolean => DECIMAL.test(String(value)) || words.includes(String(value));
  const number = v.pipe(NUMERAL, check("notDigits", isNumber, "Must be a number"));
  if (precision === undefined) return number;
  return v.pipe(
    number,
    check(
      "notBetween",
      (value: Numeral) => (countDigits(value)?.before ?? -Infinity) <= precision - scale,
      `Must have at most ${precision - scale} digits before the decimal point`,
    ),
    check(
      "notBetween",
      (value: Numeral) => (countDigits(value)?.after ?? -Infinity) <= scale,
      `Must have at most ${scale} digits after the decimal point`,
    ),
    check("notBetween", (value: Numeral) => !(isUnsigned && Number(value) < 0), "Must be at least 0"),
  );
}

export function float({ isSingle, words = [] }: { isSingle: boolean; words?: string[] }): v.GenericSchema {
  const number = words.length > 0 ? v.union([v.number(), v.picklist(words)], "Must be a number") : v.number();
  const fitsSingle = (value: Numeral): boolean =>
    typeof value === "string" || value === 0 || ![0, Infinity].includes(Math.abs(Math.fround(value)));
  return isSingle
    ? v.pipe(
        number as v.GenericSchema<Numeral>,
        check("notBetween", fitsSingle, "Must fit a float of 32 bits"),
      )
    : number;
}

/** Valibot's `maxLength` counts an emoji as two. A server counts it as one, as JSON Schema does. */
function maxCharacters(limit: number): v.MaxLengthAction<string, number, undefined> {
  const action = v.maxLength<string, number>(limit);
  return {
    ...action,
    "~run": (dataset, config) =>
      dataset.typed && [...dataset.value.slice(0, 2 * limit + 1)].length > limit
        ? action["~run"](dataset, config)
        : dataset,
  };
}

export const text = (maxLength?: number): v.GenericSchema<string> =>
  maxLength === undefined ? v.string() : v.pipe(v.string(), maxCharacters(maxLength));

const countBytes = (base64: string): number => Math.floor((base64.replace(/==?$/, "").length * 3) / 4);

export const binary = (maxBytes = Infinity): v.GenericSchema =>
  v.pipe(
    v.string(),
    v.base64("Must be base64"),
    check(
      "stringLengthTooLong",
      (value: string) => countBytes(value) <= maxBytes,
      `Must have at most ${maxBytes} bytes`,
    ),
  );
