import type { Entry } from "../schema/context.ts";
import type { Field, Model } from "../schema/model.ts";
import { getMember, isObject } from "../schema/valibot.ts";
import { toPlainEntry } from "../storage/entry.ts";

/** Plain SQL can put anything in the column, so nothing is assumed of its shape. */
const findText = (translations: unknown, language: string, name: string): unknown =>
  getMember(getMember(translations, language), name);

function replaceText(model: Model, entry: Entry, languages: string[], used: Set<string>): void {
  const { translations: field, relations } = model;
  const translations = field && entry.fields[field.name];
  for (const name of translations ? (field?.translates ?? []) : []) {
    const language = languages.find((tag) => typeof findText(translations, tag, name) === "string");
    if (!language || !model.fields.has(name)) continue;
    entry.fields = { ...entry.fields, [name]: findText(translations, language, name) };
    used.add(language);
  }
  for (const [name, relation] of relations) {
    for (const related of getMember(entry.related, name) ?? [])
      replaceText(relation.model, related, languages, used);
  }
}

/**
 * A copy of an entry and its embeds, with each text in the first of `languages` that has it. The
 * languages that gave some text are added to `used`.
 */
export function translate(model: Model, entry: Entry, languages: string[], used: Set<string>): Entry {
  const copy = toPlainEntry(entry);
  replaceText(model, copy, languages, used);
  return copy;
}

/** The fields whose text differs, in some language, between two values of a field with `translates`. */
export function changedTranslations({ translates = [] }: Field, before: unknown, after: unknown): string[] {
  const languages = [before, after].filter(isObject).flatMap(Object.keys);
  return translates.filter((name) =>
    languages.some((language) => findText(before, language, name) !== findText(after, language, name)),
  );
}
