// Names the columns and the sheets that were not imported.
import type { Reading, TalkIn } from "../programme.ts";
import { letterOf } from "./columns.ts";
import { MAX_COLUMNS } from "./header.ts";
import type { Row } from "./row.ts";
import type { Table } from "./table.ts";
import { folded, isBlank } from "./text.ts";

/** The share of a sheet's talks that must be in other sheets for it to count as a copy. */
const COPIED = 0.6;

/** Names each column that was guessed from its values alone, and each that was not read. */
export function reportColumns(
  { columns, body, name, places }: Table,
  rows: Row[],
  isOneOfMany: boolean,
  { warn, lose, standalone }: Reading,
): void {
  if (body.some((cells) => cells.findLastIndex(Boolean) >= MAX_COLUMNS))
    lose(isOneOfMany ? `sheet ${name}` : "sheet", `Only its first ${MAX_COLUMNS} columns were read`);
  const titleColumns = new Map(rows.map(({ cells, titleColumn }) => [cells, titleColumn]));
  const borrowed = new Set(titleColumns.values());
  for (const { index, label, field, by } of columns) {
    const unread = body.find((cells) => !isBlank(cells[index] ?? "") && titleColumns.get(cells) !== index);
    const example = unread?.[index]?.replace(/\s+/g, " ");
    if (!example) continue;
    // A table that a reader made has no letters that its author would know.
    const letter = places ? label : letterOf(index);
    const where = places ? "file" : `${isOneOfMany ? `${name}, ` : ""}column ${letter}`;
    const named = label
      ? `The ${standalone ? "member" : "column"} "${label.slice(0, 60)}"`
      : "A column with no header";
    const what = `${named}, with values such as "${example.slice(0, 40)}",`;
    const fate = borrowed.has(index) ? "was read only where a title is missing" : "was not imported";
    if (!field) lose(where, `${what} ${fate}. To read it, give --map FIELD=${letter}`);
    else if (by === "values")
      warn(where, `${what} was taken for the ${field}. If it is not, give --map FIELD=${letter}`);
  }
}

/** The talks of all sheets but those that repeat others, as a print version or one day's extract does. */
export function withoutCopies(sheets: { name?: string; talks: TalkIn[] }[], { lose }: Reading): TalkIn[] {
  if (sheets.length === 1) return sheets[0]?.talks ?? [];
  const keyOf = ({ title = "", start }: TalkIn): string => [folded(title), start?.day, start?.clock].join();
  const seen = new Set<string>();
  const kept = new Set<TalkIn[]>();
  for (const { name, talks } of sheets.toSorted((a, b) => b.talks.length - a.talks.length)) {
    const keys = talks.map(keyOf);
    if (keys.filter((key) => seen.has(key)).length > keys.length * COPIED) {
      lose(`sheet ${name}`, "Most of its talks are in another sheet too, so it was skipped as a copy");
      continue;
    }
    kept.add(talks);
    for (const key of keys) seen.add(key);
  }
  return sheets.flatMap(({ talks }) => (kept.has(talks) ? talks : []));
}
