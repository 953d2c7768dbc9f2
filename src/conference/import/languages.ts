// How files give a text in several languages: as an object such as `{ "en": "Hall", "de": "Saal" }`.
import type { Translations } from "../../../db/conference/schema.ts";
import { languageTag } from "../../index.ts";
import type { Member } from "./member.ts";
import type { Programme } from "./programme.ts";

/** The codes by which pretalx tells tones apart, or names a language that it has in only one form. */
const PRETALX_VARIANT = /-(formal|informal|mozilla)$|(?<=^fa)-ir$|(?<=^ja)-jp$/i;

/** The tag that a file's code stands for. A word of three letters, such as "url", is seldom a language. */
export const languageOf = (code: string | undefined = ""): string | undefined =>
  /^[a-z]{2}([-_]|$)/i.test(code)
    ? languageTag(code.replaceAll("_", "-").replace(PRETALX_VARIANT, ""))
    : undefined;

/** Reads a member's text in each language but the one that `text` gives. */
function otherLanguages(member: Member): [language: string, text: string][] {
  if (member.value) return [];
  if (member.has("name")) return otherLanguages(member.one("name"));
  const original = member.has("en") ? member.one("en") : member.children[0];
  if (!original || original.name === "id" || !languageOf(original.name)) return [];
  const found = new Map<string, string>();
  // A plain code goes before its variants. One that finds its tag taken stays unread, and so is reported.
  for (const child of member.children.toSorted((a, b) => a.name.length - b.name.length)) {
    const language = languageOf(child.name);
    if (child === original || !language || !child.value || found.has(language)) continue;
    if (language === languageOf(original.name) && child.name.length > original.name.length) continue;
    found.set(language, child.text() as string);
  }
  return [...found];
}

/** The translations of a record, given the member that each of its fields was read from. */
export function translationsOf(members: Record<string, Member | undefined>): Translations | undefined {
  let translations: Translations | undefined;
  for (const [field, member] of Object.entries(members)) {
    for (const [language, text] of member ? otherLanguages(member) : []) {
      translations ??= {};
      translations[language] = { ...translations[language], [field]: text };
    }
  }
  return translations;
}

/** The language that a file names for the conference, or else for four in five of its talks. */
export function mainLanguage({ conference, talks }: Programme): string | undefined {
  const byLanguage = Map.groupBy(
    talks.filter(({ type }) => type !== "break"),
    ({ language }) => languageOf(language),
  );
  const count = [...byLanguage.values()].reduce((sum, group) => sum + group.length, 0);
  const [usual] = [...byLanguage].find(([, group]) => group.length >= 0.8 * count) ?? [];
  return languageOf(conference.language) ?? usual;
}
