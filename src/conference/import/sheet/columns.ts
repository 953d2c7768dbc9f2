import { Problem } from "../../../index.ts";
import type { Reading } from "../programme.ts";
import type { Column, Mapping } from "./column.ts";
import { FIELDS, type Field, fieldsNamed, PERSON_FIELDS, personOf } from "./labels.ts";
import { SHOWS, suits } from "./profile.ts";
import { reconsider } from "./reconsider.ts";
import { folded } from "./text.ts";
import { meaningsOf } from "./words.ts";

const ALIASES: Record<string, Mapping[0]> = {
  speaker: "speakers",
  date: "day",
  start: "start_time",
  time: "start_time",
  end: "end_time",
  ignore: "ignore",
};
const TIMES: Field[] = ["day", "start_time", "end_time"];
/** The most that values alone count for, so that a clear header wins over them and a vague one does not. */
const VALUES_ALONE = 0.45;
const ENOUGH = 0.22;

export const letterOf = (index: number): string =>
  (index >= 26 ? letterOf(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));

/** `--map`, by field. An empty column leaves the field out. */
export function mappings({ map = {} }: Reading): Mapping[] {
  return Object.entries(map).map(([name, column]) => {
    const field =
      FIELDS.find((each) => each === name) ?? (Object.hasOwn(ALIASES, name) ? ALIASES[name] : undefined);
    if (!field)
      throw new Problem("bad-query", `map names the unknown field "${name}". Known: ${FIELDS.join(", ")}`);
    return [field, column];
  });
}

/** The columns that a header, a letter, or several of them joined by `+` stand for. */
export function columnsCalled(name: string, columns: Column[]): Column[] | undefined {
  const find = (text: string): Column | undefined =>
    columns.find(({ index }) => letterOf(index) === text.trim()) ??
    columns.find(({ label }) => label && folded(label) === folded(text));
  const found = find(name) ? [find(name)] : name.split("+").map(find);
  return found.every((column) => column !== undefined) ? found : undefined;
}

interface Claim {
  column: Column;
  field: Field;
  score: number;
  by: Column["by"];
}

/** The fields that a column could hold, each scored by its header and its values together. */
function claimsOf(column: Column): Claim[] {
  const { label, profile } = column;
  if (profile.picture > 0.5 || (profile.logged > 0.5 && profile.stamp > 0.5)) return [];
  const named = fieldsNamed(label);
  const claims: Claim[] = [];
  for (const [field, weight] of named) {
    // A bare number may name a track, but only under a header that says so.
    const fit =
      field === "track" && weight >= 0.9
        ? (1 - profile.flag) * (1 - profile.number / 2)
        : suits(field, profile);
    // "State" is as often part of an address.
    if (field === "status" && weight < 0.95 && profile.status === 0) continue;
    if (field === "duration" && weight < 0.5 && profile.duration < 0.8) continue;
    if (field === "job_title" && weight < 0.5 && profile.job < 0.4) continue;

    if (field === "track" && weight < 0.6 && profile.dayLabel > 0.5) continue;
    // "Tag" is German for day, and English for a label.
    const isTagColumn = /^tag/i.test(label) && profile.hasDigit < 0.3;
    // A clear header keeps a weak claim even if its values do not fit, so that the refusal can quote them.
    const mayBeTimes = TIMES.includes(field) && weight >= 0.9 && !isTagColumn;
    const insists = mayBeTimes || (field === "title" && weight >= 0.7);
    // "Session" and "Event" head titles and groups of talks alike, so there the values count for more.
    const trust = field === "title" && weight < 0.9 ? 0.25 : 0.4;
    if (fit >= 0.15)
      claims.push({ column, field, score: weight * (trust + (1 - trust) * fit), by: "header" });
    else if (insists) claims.push({ column, field, score: ENOUGH + weight / 100, by: "header" });
  }
  // A header whose words are all known, such as "Chair" or "Created at", has said what the column is.
  const meanings = meaningsOf(label.slice(0, 200));
  const isOther =
    (meanings.at(-1) === "id" && profile.people < 0.5) ||
    meanings.some((meaning) => meaning === "other" || meaning === "trade");
  const isClear = claims.some(({ score }) => score > VALUES_ALONE);
  if (isOther || isClear) return claims;
  for (const [field, shows] of Object.entries(SHOWS))
    claims.push({ column, field: field as Field, score: shows(profile) * VALUES_ALONE, by: "values" });
  return claims;
}

/** Whether a field that has columns takes this one too, as `Speaker 2` joins `Speaker 1`. */
function joins({ column, field, score, by }: Claim, holders: Column[]): boolean {
  const stem = ({ label }: Column): string => label.replace(/\d+/g, "#");
  const isNextSpeaker =
    field === "speakers" &&
    column.label !== stem(column) &&
    holders.every((holder) => stem(holder) === stem(column));
  if (isNextSpeaker) return true;
  if (by !== "header" || score < 0.5 || holders.some((holder) => holder.by !== "header")) return false;
  if (field === "published" || field === "hidden") return true;
  if (field === "speakers" && column.profile.people > 0.6 && holders[0]?.label === column.label) return true;
  return (
    PERSON_FIELDS.includes(field) && holders.every(({ label }) => personOf(label) !== personOf(column.label))
  );
}

/** Gives each free column its field, the surest first. `settled` are the fields that `--map` has dealt with. */
export function assign(columns: Column[], settled: Mapping[0][]): void {
  const holding = (field: Field): Column[] => columns.filter((column) => column.field === field);
  const closed = new Set(settled);
  if (closed.has("starts_at")) closed.add("start_time");
  if (closed.has("ends_at")) closed.add("end_time");
  if (closed.has("speakers")) closed.add("first_name").add("last_name");
  const fullness = ({ column, score }: Claim): number => score * (0.9 + 0.1 * column.profile.filled);
  const claims = columns
    .filter(({ field, profile, label }) => !field && (profile.count > 0 || fieldsNamed(label).has("title")))
    .flatMap(claimsOf)
    .filter(({ field, score }) => score >= ENOUGH && !closed.has(field))
    .sort((a, b) => fullness(b) - fullness(a));

  for (const claim of claims) {
    const { column, field, by } = claim;
    const holders = holding(field);
    if (column.field || (holders.length > 0 && !joins(claim, holders))) continue;
    const start = holding("start_time")[0];
    if (by === "values" && field === "end_time" && (!start || start.profile.range > 0.5)) continue;
    if (by === "values" && field === "speakers" && holding("last_name").length > 0) continue;
    Object.assign(column, { field, by });
  }
  reconsider(
    columns.filter(({ by, field }) => by !== "map" && field !== "ignore"),
    closed,
  );
}
