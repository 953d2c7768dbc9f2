import { isFileInfo, linkHref, listMembers, type Resource } from "./hal.ts";

const MAX_LABEL_LENGTH = 300;

/** Names that do not read well as plain words. */
const LABELS = new Map([
  ["api", "API"],
  ["guid", "GUID"],
  ["url_company", "Company website"],
]);

/** Turns `start_time`, `start-time` or `StartTime` into "Start time". */
export const formatName = (name: string): string =>
  LABELS.get(name) ??
  name
    .replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (capital) => ` ${capital.toLowerCase()}`)
    .replace(/[_-]/g, " ")
    .replace(/^./, (first) => first.toUpperCase());

export const formatSize = (bytes: number): string => `${Math.ceil(bytes / 1024)} KB`;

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
  return `${formatName(collection)} ${key}`;
}
