// Which members a list shows, and how they share its width.
import { isFileInfo, listMembers, type Resource } from "../../hal.ts";
import { formatDate, formatName, formatValue } from "../../labels.ts";
import { isMinor, isShort, listValues, type Survey } from "./survey.ts";

export interface ListColumn {
  name: string;
  header: string;
  /** In characters, with the padding. */
  width: number;
  /** How many more characters it could use. */
  shortfall: number;
  /** The members that it sorts by, of which the first has the direction. */
  sort: string[];
  format(record: Resource): string;
}

/** About as many characters as fit beside the menu on a laptop. */
const TABLE_WIDTH = 128;
const [LABEL_WIDTH, RELATION_WIDTH, MAX_TEXT_WIDTH, PADDING] = [28, 14, 15, 3];
const MAX_WIDTH = 45;
const MAX_COLUMNS = 8;
/** With fewer records than this, a value that they all share is no reason to hide its column. */
const MANY_RECORDS = 20;
/** These are chosen first, in this order, wherever a service has them. */
const LEADING = ["speakers", "day", "start_time", "room", "track", "status", "type"];

const rank = (name: string): number => (LEADING.includes(name) ? LEADING.indexOf(name) : LEADING.length);

/** The surveyed records if they have the member, since there are more of them. */
export const findRecordsWith = ({ records, sample }: Survey, name: string): Resource[] =>
  records.some((record) => name in record) ? records : sample;

/** Whether a column holds the key behind a relation, as `artist_id` does for `artist`. */
const isKeyOf = (relation: string, name: string): boolean =>
  relation === `${name}_record` || name.toLowerCase().replace(/_?id$/, "") === relation.toLowerCase();

function isTelling(survey: Survey, name: string): boolean {
  const records = findRecordsWith(survey, name);
  const values = listValues(records, name);
  if (isMinor(name) || (name === "id" && survey.label) || values.length === 0) return false;
  if (!listValues(survey.sample, name).every((value) => isFileInfo(value) || isShort(value))) return false;
  if (values.every((value) => value === false)) return false;
  if (survey.relations.some((relation) => isKeyOf(relation, name))) return false;
  const isUniform = values.length === records.length && new Set(values).size === 1;
  return name === "status" || !isUniform || records.length < MANY_RECORDS;
}

function findSort({ parameters, relations, members, href }: Survey, name: string): string[] {
  if (!parameters.includes("sort") || !parameters.includes(name)) return [];
  if (!relations.includes(name))
    return name === "day" && parameters.includes("start_time") ? [name, "start_time"] : [name];
  const options = members.get(name)?.property.options;
  // The API sorts neither by a list nor by another record of the same kind.
  const isSortable = options?.maxItems === 1 && options.link?.href !== href.split("?")[0];
  return isSortable ? [`${name}.${options.promptField}`] : [];
}

function buildColumn(survey: Survey, name: string, isSpan: boolean): ListColumn {
  const header = isSpan ? "Time" : formatName(name);
  function format(record: Resource): string {
    const text = formatValue(record._embedded?.[name] ?? record[name]);
    return isSpan && record.end_time ? `${text}–${formatValue(record.end_time)}` : formatDate(text);
  }
  const longest = Math.max(...findRecordsWith(survey, name).map((record) => format(record).length));
  const isRelation = survey.relations.includes(name);
  let width = isRelation ? RELATION_WIDTH : Math.min(longest, MAX_TEXT_WIDTH);
  if (name === survey.label) width = LABEL_WIDTH;
  const shortfall = Math.max(0, (isRelation ? MAX_WIDTH : Math.min(longest, MAX_WIDTH)) - width);
  return {
    name,
    header,
    width: Math.max(width, header.length + 1) + PADDING,
    shortfall,
    sort: findSort(survey, name),
    format,
  };
}

/** The label, the relations, and then as many of the members that tell records apart as fit. */
export function chooseColumns(survey: Survey): ListColumn[] {
  const { sample, label, relations } = survey;
  const all = new Set(sample.flatMap((item) => listMembers(item).map(([name]) => name)));
  const hasSpan =
    all.has("start_time") &&
    all.has("end_time") &&
    listValues(sample, "start_time").every((time) => /^\d+:/.test(String(time)));
  const members = [...all].filter((name) => isTelling(survey, name) && !(hasSpan && name === "end_time"));
  const others = [...relations, ...members].sort((a, b) => rank(a) - rank(b));
  const names = [...new Set([...(label ? [label] : []), ...others])];
  const columns: ListColumn[] = [];
  let spare = TABLE_WIDTH;
  for (const name of (names.length > 0 ? names : [...all]).slice(0, MAX_COLUMNS)) {
    const column = buildColumn(survey, name, hasSpan && name === "start_time");
    if (column.width > spare && columns.length > 0) break;
    columns.push(column);
    spare -= column.width;
  }
  const isLast = ({ name }: ListColumn): boolean => name === "status" && name !== label;
  const share = Math.min(1, Math.max(spare, 0) / columns.reduce((sum, { shortfall }) => sum + shortfall, 1));
  return columns
    .map((column) => ({ ...column, width: column.width + column.shortfall * share }))
    .sort((a, b) => Number(isLast(a)) - Number(isLast(b)));
}
