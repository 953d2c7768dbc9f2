import type { PersonIn } from "./programme.ts";

/** Splits where a separator stands outside brackets. */
function splitOutside(text: string, separator: RegExp): string[] {
  const masked = text.replace(/\([^()]*\)|\[[^[\]]*\]/g, (inside) => "x".repeat(inside.length));
  const parts: string[] = [];
  let from = 0;
  for (const { index, 0: found } of masked.matchAll(new RegExp(separator, "gi"))) {
    parts.push(text.slice(from, index));
    from = index + found.length;
  }
  return [...parts, text.slice(from)].map((part) => part.trim());
}

export const HARD_SEPARATOR = /[;\n]/;
const CONJUNCTION = / (?:and|&|und|et|\+|\/) |\|/;
const SUFFIX = /^(jr|sr|ii|iii|iv|ph\.? ?d|m\.?d|mba|msc|esq)\.?$/i;
const ORGANISATION =
  /\b(inc|ltd|llc|gmbh|corp|plc|e\.v|universit\S+|institut\S*|college|school|foundation|labs?|technologies|software|group)\b/i;

/** "Name", "Name (Company)" or, where a comma does not part people, "Name, Company". */
function person(text: string): PersonIn {
  const [name = "", ...rest] = splitOutside(text, /,/);
  const suffixes = rest.filter((part) => SUFFIX.test(part));
  const [, bare, bracketed] = /^(.+?) \(([^()]+)\)$/.exec(name) ?? [];
  return {
    name: [bare ?? name, ...suffixes].join(", "),
    company: rest.filter((part) => !SUFFIX.test(part)).join(", ") || bracketed,
  };
}

/** People with semicolons or line breaks between them. */
export const separatedPeople = (cell: string): PersonIn[] =>
  splitOutside(cell, HARD_SEPARATOR)
    .filter(Boolean)
    .flatMap((part) => {
      const several = part.includes(",") ? [] : splitOutside(part, CONJUNCTION);
      return several.length > 1 && several.every((name) => name.includes(" ")) ? several : part;
    })
    .map(person);

/** People as a sentence lists them, with commas and "and". */
export function listedPeople(cell: string): PersonIn[] {
  const names: string[] = [];
  for (const part of splitOutside(cell, /,/).filter(Boolean)) {
    if (names.length > 0 && (SUFFIX.test(part) || ORGANISATION.test(part.replace(/[([].*/, ""))))
      names.push(`${names.pop()}, ${part}`);
    else names.push(...splitOutside(` ${part}`, CONJUNCTION).filter(Boolean));
  }
  return names.map(person);
}

/** pretalx writes "Title - Speaker, Speaker", and the dash even with no speaker. */
export function titleAndPeople(summary: string): { title: string; speakers: PersonIn[] } {
  const parts = splitOutside(`${summary} `, / - /);
  const last = parts.length > 1 ? (parts.at(-1) as string) : undefined;
  if (last === undefined) return { title: summary, speakers: [] };
  const title = summary
    .trimEnd()
    .slice(0, summary.trimEnd().length - last.length)
    .replace(/ -\s*$/, "");
  return {
    title,
    speakers: splitOutside(last, /,/)
      .filter(Boolean)
      .map((name) => ({ name })),
  };
}
