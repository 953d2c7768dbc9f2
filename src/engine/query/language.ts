import { badQuery } from "./names.ts";

/** A BCP 47 tag in its usual case, such as `pt-BR` or `zh-Hans`. Undefined if the text is not one. */
export function languageTag(text: string): string | undefined {
  if (text.length > 35 || !/^[a-z]{2,3}(-[a-z\d]{1,8})*$/i.test(text)) return undefined;
  return text
    .toLowerCase()
    .replace(/(?<=-)[a-z]{2}(?=-|$)/g, (region) => region.toUpperCase())
    .replace(/(?<=-)[a-z](?=[a-z]{3}(-|$))/g, (script) => script.toUpperCase());
}

/** The languages that a `lang` parameter asks for, the best first: `de-AT` falls back on `de`. */
export function parseLanguages(value: unknown): string[] | undefined {
  if (value === "") return undefined;
  const parts = typeof value === "string" && languageTag(value)?.split("-");
  if (!parts)
    throw badQuery(`lang needs one language tag, such as de or pt-BR, not ${JSON.stringify(value)}`);
  return parts.map((_, dropped) => parts.slice(0, parts.length - dropped).join("-"));
}
