import { isFileInfo, linkHref, listMembers, type Resource } from "./hal.ts";

const MAX_LABEL_LENGTH = 300;

/** Names that do not read well as plain words. */
const LABELS = new Map([
  ["url_company", "Company website"],
  ["timezone", "Time zone"],
  ["day_change", "A day begins at"],
]);

const ABBREVIATION = /^(api|csv|guid|html|http|id|ip|isbn|json|pdf|sku|uri|url|uuid|xml)(s?)$/i;

/** Turns `start_time`, `start-time` or `StartTime` into "Start time". */
export const formatName = (name: string): string =>
  LABELS.get(name) ??
  name
    .replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (capital) => ` ${capital.toLowerCase()}`)
    .replace(/[_-]/g, " ")
    .replace(/[\p{L}\p{N}]+/gu, (word) =>
      word.replace(ABBREVIATION, (_, letters, s) => letters.toUpperCase() + s),
    )
    .replace(/^./, (first) => first.toUpperCase());

/** Tables are often named in the plural. A word that this cannot be sure of is left as it is. */
const toSingular = (words: string): string =>
  /(ss|us|is|as|news|series|species|(us|o|z|lv)es|vies)$/i.test(words)
    ? words
    : words.replace(/ies$/, "y").replace(/(?<=ss|x|[cs]h)es$|s$/, "");

/** The title of a form, which is about one record: "Delete products" becomes "Delete product". */
export const formatTitle = (title: string): string => toSingular(formatName(title));

export const formatCount = (count: number, plural: string): string =>
  `${count.toLocaleString("en")} ${count === 1 ? toSingular(plural) : plural}`;

const DAY_FORMAT = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  year: "numeric",
  timeZone: "UTC",
});

/** Turns `2027-05-14` into "Fri 14 May 2027", and leaves any other text alone. */
export function formatDay(text: string): string {
  const date = /^\d{4}-\d\d-\d\d$/.test(text) ? new Date(text) : undefined;
  return date?.toJSON()?.startsWith(text) ? DAY_FORMAT.format(date).replace(",", "") : text;
}

/** As `formatDay`, and also for an instant, which stays on the clock that it was written in. */
export function formatDate(text: string): string {
  const [, day, time, zone] = /^(\d{4}-\d\d-\d\d)T(\d\d:\d\d):[\d.]+(Z|[+-]\d\d:\d\d)$/.exec(text) ?? [];
  return day ? `${formatDay(day)}, ${time} UTC${zone?.replace(/Z|\+00:00/, "")}` : formatDay(text);
}

export const formatSize = (bytes: number): string =>
  bytes < 2 ** 20 ? `${Math.ceil(bytes / 1024)} KB` : `${(bytes / 2 ** 20).toFixed(1)} MB`;

export function formatValue(value: unknown): string {
  if (Array.isArray(value)) return value.map(formatValue).join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "object" || value === null) return String(value ?? "");
  if ("_links" in value) return formatRecord(value as Resource);
  if (isFileInfo(value)) return `${value.name ?? "File"} (${formatSize(value.size)})`;
  return Object.values(value).map(formatValue).filter(Boolean).join(", ");
}

/** The member by which a person would know the record: its name, or else its first text. */
export function findLabelMember(record: Resource): string | undefined {
  const isText = ([name, value]: [string, unknown]): boolean =>
    typeof value === "string" && value !== "" && !/^guid$|_at$/.test(name);
  return (
    ["name", "title", "username", "label"].find((name) => record[name]) ??
    listMembers(record).find(isText)?.[0]
  );
}

/** A record without a label is named after the end of its URL, as in "Rating 7". */
export function formatRecord(record: Resource): string {
  const member = findLabelMember(record);
  if (member) return String(record[member]).slice(0, MAX_LABEL_LENGTH);
  const [collection = "", key = ""] = linkHref(record, "self").split("/").slice(-2).map(decodeURIComponent);
  return `${formatTitle(collection)} ${key}`;
}
