import type { Translations } from "../../../db/conference/schema.ts";
import { MAX_LANGUAGES, MAX_TRANSLATION_BYTES, sizeOf } from "../translations.ts";
import type { Importing } from "./programme.ts";
import type { Tidier } from "./tidy.ts";

const PROSE = ["abstract", "description", "bio"];

/** Makes a file's translations fit the rules that a write through the API obeys. */
export function tidyTranslations(
  tidy: Tidier,
  where: string,
  given: Translations | undefined,
  { lose }: Pick<Importing, "lose">,
): Translations | null {
  const kept: Translations = {};
  let size = 0;
  for (const [language, texts] of Object.entries(given ?? {})) {
    const tidied = Object.entries(texts).flatMap(([field, text]) => {
      const fitted = tidy[PROSE.includes(field) ? "prose" : "line"](where, `${field} in ${language}`, text);
      return fitted ? [[field, fitted]] : [];
    });
    size += sizeOf({ [language]: tidied });
    if (Object.keys(kept).length >= MAX_LANGUAGES || size > MAX_TRANSLATION_BYTES)
      lose(
        `${where} (${language})`,
        "It has more translations than a record can hold, so some were left out",
      );
    else if (tidied.length > 0) kept[language] = Object.fromEntries(tidied);
  }
  return Object.keys(kept).length > 0 ? kept : null;
}
