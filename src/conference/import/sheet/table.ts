import { unescapeFormula } from "../../export/markers.ts";
import type { Reading, TablePreview } from "../programme.ts";
import type { Column } from "./column.ts";
import { assign, columnsCalled, letterOf, mappings } from "./columns.ts";
import { findHeader, type Header, MAX_COLUMNS } from "./header.ts";
import { FIELDS, type Field, fieldsNamed } from "./labels.ts";
import { profileOf } from "./profile.ts";
import { extractTimes } from "./time-columns.ts";
import { meaningsOf } from "./words.ts";

export interface Sheet {
  name?: string;
  rows: string[][];
  /** For a table that a reader made: where each row is in the file. Its first row is then its header. */
  places?: string[];
}

/** A sheet whose header has been found, and whose columns have been given their fields. */
export interface Table extends Sheet {
  header: Header;
  columns: Column[];
  /** The rows below the header that hold something. */
  body: string[][];
  /** It is our own export, in which nothing is to be guessed. */
  exact: boolean;
  /** A column that `--map` names and the sheet lacks. */
  missing?: string;
}

const PREVIEW_ROWS = 6;

export const has = ({ columns }: Table, ...fields: Field[]): boolean =>
  columns.some(({ field }) => fields.some((each) => each === field));

export const isTimed = (table: Table): boolean =>
  has(table, "start_time", "starts_at") ||
  table.columns.some(({ field, profile }) => field === "day" && profile.stamp > 0.5);

export const nameOf = ({ label, index }: Column): string => label || `column ${letterOf(index)}`;

/** Whether a row says again what the header does, as it may above each day. */
export function repeatsHeader(cells: string[], { labels }: Header): boolean {
  const same = labels.filter((label, index) => label && cells[index]?.toLowerCase() === label.toLowerCase());
  return same.length >= 2 && same.length * 2 > cells.filter(Boolean).length;
}

export function tableOf(sheet: Sheet, reading: Reading): Table {
  const mapped = mappings(reading);
  const exact = ["guid", "starts_at", "timezone"].every((label) => sheet.rows[0]?.includes(label));
  const rows = sheet.rows.map((row) => row.map((cell) => (exact ? unescapeFormula(cell) : cell).trim()));
  const wanted = mapped
    .flatMap(([, name]) => [name, ...name.split("+")])
    .filter((name) => !/^[A-Z]?$/.test(name));
  const header = exact || sheet.places ? { row: 0, labels: rows[0] ?? [] } : findHeader(rows, wanted);
  const body = rows
    .slice(header.row + 1)
    .filter((row) => row.some(Boolean) && (exact || !repeatsHeader(row, header)));
  let width = body.reduce(
    (most, row) => Math.max(most, row.findLastIndex(Boolean) + 1),
    header.labels.length,
  );
  if (!exact && !sheet.places && mapped.length === 0 && width < MAX_COLUMNS && extractTimes(body, width)) {
    if (header.row >= 0)
      header.labels = Array.from({ length: width }, (_, index) => header.labels[index] ?? "").concat("Start");
    width++;
  }
  // Headings and notes would blur what the columns hold.
  const full = body.filter((row) => new Set(row.filter(Boolean)).size > 1);
  const judged = full.length * 3 > body.length ? full : body;
  const columns = Array.from({ length: Math.min(width, MAX_COLUMNS) }, (_, index): Column => {
    const cells = judged.flatMap((row) => row[index] || []);
    const label = (header.labels[index] ?? "").replace(/\s+/g, " ");
    return { index, label, profile: profileOf(cells, judged.length) };
  });

  let missing: string | undefined;
  for (const [field, name] of mapped.filter(([, name]) => name)) {
    const found = columnsCalled(name, columns);
    if (!found) missing ??= name;
    // Of two entries for one column, the second gets a copy, so that one column can give two fields.
    for (const [order, column] of (found ?? []).entries()) {
      if (column.field) columns.push({ ...column, field, order });
      else Object.assign(column, { field, order, by: "map" });
    }
  }
  const settled = mapped.map(([field]) => field);
  if (exact) {
    for (const column of columns.filter(({ field }) => !field))
      column.field = FIELDS.find((field) => field === column.label && !settled.includes(field));
  } else assign(columns, settled);
  return { ...sheet, rows, header, columns, body, exact, missing };
}

/** Why a table that has titles is yet no programme, if it is not. */
export function doubtAbout(table: Table): string | undefined {
  const { columns } = table;
  const title = columns.find(({ field }) => field === "title");
  if (!title || title.by === "map" || table.exact) return undefined;
  const named = (field: Field): boolean =>
    columns.some((each) => each.field === field && each.by !== "values");
  const isTrade = columns.some(({ label }) => meaningsOf(label.slice(0, 200)).includes("trade"));
  const sure = title.by === "header" && (fieldsNamed(title.label).get("title") ?? 0) >= 0.7;
  if (isTrade && !named("speakers") && !named("room") && !named("end_time"))
    return "It looks like a list of sales or attendees";
  if (title.profile.job > 0.5 && !isTimed(table)) return "It looks like a list of people and their jobs";
  if (!sure && title.profile.people > 0.8 && !has(table, "speakers", "last_name"))
    return "It looks like a list of people";
  const isPhrases = title.profile.length > 20 && title.profile.distinct > 0.8 && title.profile.job < 0.15;
  if (!sure && !isTimed(table) && !(isPhrases && has(table, "speakers", "last_name")))
    return "It has no times, and no header that names talks";
  return undefined;
}

export function previewOf({ columns, body }: Table): TablePreview {
  const shown = columns.filter((column, place) => column.index === place);
  return {
    columns: shown.map(({ index, label, field }) => ({
      letter: letterOf(index),
      header: label || undefined,
      field: field === "ignore" ? undefined : field,
    })),
    rows: body.slice(0, PREVIEW_ROWS).map((row) => shown.map(({ index }) => (row[index] ?? "").slice(0, 80))),
    fields: FIELDS,
  };
}
