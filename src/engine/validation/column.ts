import { parseBase64 } from "../query/values.ts";
import { isBinary } from "../schema/column-values.ts";
import type { Field } from "../schema/model.ts";
import { isServerColumn } from "../schema/tables.ts";

type Fault = [key: string, message: string];

const isInvalid = (date: Date): boolean => Number.isNaN(date.getTime());

const fitsInt64 = (digits: string): boolean =>
  digits.length <= 20 && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits);

/** Whether JSON would write a value as null, as an empty object or not at all. */
function isLostInJson(value: unknown): boolean {
  if (typeof value === "number") return !Number.isFinite(value);
  if (value instanceof Date) return isInvalid(value);
  if (typeof value === "bigint" || value instanceof Map || value instanceof Set) return true;
  return typeof value === "object" && value !== null && Object.values(value).some(isLostInJson);
}

/** The fault in a value that its schema accepts, but that its column would not store as it is. */
export function findColumnFault(field: Field, value: unknown): Fault | undefined {
  const { dataType } = field.column;
  const isOnServer = isServerColumn(field.column);
  if (!isOnServer && Number.isNaN(value)) return ["notDigits", "Must be a number"];
  const isTime = value instanceof Date || (!isOnServer && dataType === "date");
  if (isTime && isInvalid(new Date(value as string))) return ["dateInvalidDate", "Must be an RFC 3339 time"];
  if ((isOnServer ? field.type : dataType) === "json" && isLostInJson(value))
    return ["invalidType", "Must be a value that JSON can hold"];
  const bytes = isBinary(field) && (isOnServer ? value : field.column.mapToDriverValue(value));
  if (typeof bytes === "string" && !parseBase64(bytes)) return ["invalidType", "Must be base64"];
  // A server judges its own ranges and dates.
  if (isOnServer) return undefined;
  if (dataType === "boolean" && typeof value !== "boolean" && value !== 0 && value !== 1)
    return ["invalidType", "Must be true or false"];
  if (dataType === "bigint" || field.type === "integer") {
    if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER)
      return ["notDigits", "A whole number past 2^53 must be sent as text"];
    const isWhole = /^-?\d+$/.test(String(value));
    if (dataType === "bigint" && !isWhole) return ["notDigits", "Must be a whole number"];
    if (isWhole && field.type !== "blob" && !fitsInt64(String(value)))
      return ["notBetween", "Must be a whole number of 64 bits"];
  }
  return undefined;
}
