import * as v from "valibot";
import type { Translations } from "../../db/conference/schema.ts";
import { check, languageTag } from "../index.ts";
import { line, prose } from "./fields.ts";

export const MAX_LANGUAGES = 50;
/** D1 holds 2 MB in a row, and the original text needs room too. */
export const MAX_TRANSLATION_BYTES = 1_000_000;

export const languageName = v.pipe(
  v.string(),
  check(
    "regexNotMatch",
    (text: string) => languageTag(text) !== undefined,
    "Must be a language tag such as en or de-AT",
  ),
  v.examples(["de"]),
);

export const sizeOf = (translations: object): number => new Blob([JSON.stringify(translations)]).size;

/** Writes each tag in its usual case, and leaves out the languages with no text. */
function tidy(given: Translations): Translations | null {
  const tidied: Translations = {};
  for (const [name, texts] of Object.entries(given)) {
    const tag = languageTag(name) ?? name;
    if (Object.keys(texts).length > 0) tidied[tag] = { ...tidied[tag], ...texts };
  }
  return Object.keys(tidied).length > 0 ? tidied : null;
}

interface Translatable {
  /** The schema of the field `translations`, and its options. */
  input: v.OptionalSchema<v.GenericSchema<Translations, Translations | null>, undefined>;
  options: { translates: string[]; keep: true; description: string };
}

/** Declares the translations of some fields, given the schema of each. */
function translatable(fields: Record<string, v.GenericSchema<string>>): Translatable {
  const texts = Object.fromEntries(Object.entries(fields).map(([name, text]) => [name, v.optional(text)]));
  const input = v.pipe(
    v.record(languageName, v.object(texts)) as v.GenericSchema<Translations>,
    check(
      "stringLengthTooLong",
      (given: Translations) => Object.keys(given).length <= MAX_LANGUAGES,
      `Must have at most ${MAX_LANGUAGES} languages`,
    ),
    check(
      "stringLengthTooLong",
      (given: Translations) => sizeOf(given) <= MAX_TRANSLATION_BYTES,
      "Must be at most 1 MB in all languages together",
    ),
    v.transform(tidy),
  );
  const description = "Its text in other languages, by language tag. A read with ?lang shows it";
  return {
    input: v.optional(input),
    options: { translates: Object.keys(fields), keep: true, description },
  };
}

export const TRANSLATIONS = {
  conference: translatable({ title: line }),
  talk: translatable({
    title: line,
    subtitle: line,
    abstract: prose,
    description: prose,
    track: line,
    format: line,
  }),
  speaker: translatable({ name: line, title: line, company: line, bio: prose }),
  room: translatable({ name: line, description: prose }),
};
