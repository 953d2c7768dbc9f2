import { toJsonValue } from "../schema/column-values.ts";
import { getMember } from "../schema/valibot.ts";

const asJson = (value: unknown): unknown =>
  value instanceof Date ? value.toJSON() : (toJsonValue(value) ?? null);

/** Whether two values read the same in a reply. */
export function isSameValue(first: unknown, second: unknown): boolean {
  const a = asJson(first);
  const b = asJson(second);
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b;
  const names = Object.keys(a);
  return (
    Array.isArray(a) === Array.isArray(b) &&
    names.length === Object.keys(b).length &&
    names.every((name) => Object.hasOwn(b, name) && isSameValue(getMember(a, name), getMember(b, name)))
  );
}

/** Whether a client sent back what is stored. A form has only text, and a blank for null. */
export function isResent(sent: unknown, stored: unknown, form: boolean): boolean {
  const value = asJson(stored);
  if (!form || typeof sent !== "string" || (typeof value === "object" && value !== null))
    return isSameValue(sent, value);
  return sent === String(value ?? "");
}
