import type { Translations } from "../../../db/conference/schema.ts";
import { type LastImport, mark, textsOf, translationMarks } from "./last-import.ts";

type Values = Record<string, unknown>;

/**
 * A record's translations after an import, or undefined if they stay as they are. As with fields, each
 * text is written only if the file has changed it since the last import. `values` are the file's,
 * `row` is the record as stored, and `changed` is what else the import writes to it.
 */
export function mergeTranslations(
  values: Values,
  { row, memory }: { row: Values; memory: LastImport },
  changed: Values,
): Translations | null | undefined {
  if (!values.translations && !memory.translations) return undefined;
  const given = textsOf(values.translations);
  const before = translationMarks(memory);
  const stored = textsOf(JSON.parse(String(row.translations ?? null)));
  const merged = new Map(stored);
  for (const [key, text] of given) {
    const field = key.split(" ")[1] as string;
    const isOwn = stored.has(key) && before[key] === undefined;
    // The file's translation is of the file's text, which an edit here may have replaced.
    const fitsOriginal = (field in changed ? changed : row)[field] === values[field];
    if (mark(text) !== before[key] && !isOwn && fitsOriginal) merged.set(key, text);
  }
  for (const [key, text] of stored) if (!given.has(key) && mark(text) === before[key]) merged.delete(key);
  if (mark([...merged]) === mark([...stored])) return undefined;
  const translations: Translations = {};
  for (const [key, text] of merged) {
    const [language = "", field = ""] = key.split(" ");
    translations[language] = { ...translations[language], [field]: text };
  }
  return merged.size > 0 ? translations : null;
}
