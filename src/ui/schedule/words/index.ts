import { parseAccept } from "hono/utils/accept";
import { en, type Translation, type Words } from "./en.ts";
import * as files from "./languages.ts";

function withEnglish(translation: Translation): Words {
  const entries = Object.entries(en).map(([key, english]) => {
    const own = translation[key as keyof Words] ?? english;
    const isGroup = typeof english === "object" && !("other" in english);
    return [key, isGroup ? { ...english, ...(own as object) } : own];
  });
  return Object.fromEntries(entries) as Words;
}

/** Each language's words, by its tag. */
export const WORDS = new Map(Object.entries(files).map(([tag, file]) => [tag, withEnglish(file)]));

export const baseLanguage = (tag: string): string => tag.toLowerCase().split("-")[0] as string;

/** The tag of the file that serves a language: `de` for `de-AT`. */
export const findFile = (tag: string): string | undefined =>
  [tag.toLowerCase(), baseLanguage(tag)].find((candidate) => WORDS.has(candidate));

export const isLanguageTag = (text: string): boolean =>
  text.length <= 35 && /^[a-z]{2,3}(-[a-z\d]{1,8})*$/i.test(text);

/**
 * The languages that a browser asks for, best first, up to the first that the pages have words in.
 * Nothing after that one can be chosen, so the many spellings of the header share a few cached pages.
 */
export function readPreferences(header: string | null): string[] {
  const tags = parseAccept(header ?? "")
    .filter(({ type, q }) => q > 0 && isLanguageTag(type))
    .sort((a, b) => b.q - a.q)
    .map(({ type }) => findFile(type) ?? type.toLowerCase());
  const last = tags.findIndex((tag) => WORDS.has(tag));
  return last < 0 ? tags : tags.slice(0, last + 1);
}
