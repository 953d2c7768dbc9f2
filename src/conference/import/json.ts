import { refusal } from "./programme.ts";

export type Json = Record<string, unknown>;

/** A member that should be an object, or an empty one. */
export const objectOf = (value: unknown): Json =>
  typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Json) : {};

/** A member that should be a list, or an empty one. */
export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const cut = /[}\]]\s*$/.test(text.slice(-100))
      ? ""
      : ` It ends on line ${text.split("\n").length}: is it cut off?`;
    throw refusal(`The JSON is broken (${(error as Error).message}).${cut}`);
  }
}
