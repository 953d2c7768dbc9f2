/** A number that `JSON.stringify` writes with exactly these digits. */
export interface RawJson {
  rawJSON: string;
}

/** The methods for a number's source text, which not every TypeScript library declares. */
const Json = JSON as unknown as {
  rawJSON(text: string): RawJson;
  isRawJSON(value: unknown): value is RawJson;
  parse(
    text: string,
    reviver: (name: string, value: unknown, context: { source: string }) => unknown,
  ): unknown;
};

export const isRawJson = (value: unknown): value is RawJson => Json.isRawJSON(value);

/** A numeral's digits and exponent, which are the same for every spelling of one value. */
function canonical(numeral: string): string {
  const [, whole = "", fraction = "", exponent = "0"] = /^-?(\d*)\.?(\d*)(?:e(.+))?$/i.exec(numeral) ?? [];
  const digits = (whole + fraction).replace(/^0+/, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return end === 0 ? "0" : `${digits.slice(0, end)}e${Number(exponent) + digits.length - fraction.length}`;
}

/** Only a long run of digits or an exponent can be more than a JavaScript number holds. */
const MAY_ROUND = /[\d.]{16}|\de/i;

/** Parses JSON, keeping as a `RawJson` each number whose value JavaScript would change. */
export function parseExactJson(text: string): unknown {
  if (!MAY_ROUND.test(text)) return JSON.parse(text);
  return Json.parse(text, (_name, value, { source }) => {
    if (typeof value !== "number") return value;
    const isUnsafeInteger = /^-?\d+$/.test(source) && !Number.isSafeInteger(value);
    const isKept =
      Number.isFinite(value) && !isUnsafeInteger && canonical(source) === canonical(String(value));
    return isKept ? value : Json.rawJSON(source);
  });
}
