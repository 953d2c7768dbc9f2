import type { Said } from "./dates.ts";
import type { Field } from "./labels.ts";
import { type PersonCells, personCellsReader } from "./persons.ts";
import type { Line } from "./schedule.ts";
import type { Table } from "./table.ts";
import { isBlank } from "./text.ts";

/** A row of a table, which gives its cells by field. */
export interface Row extends Line {
  cells: string[];
  /** The cell of each of a field's columns. */
  all(field: Field): string[];
  /** Values from another column or from the rows above, which take the place of the row's own. */
  given: Partial<Record<Field, string>>;
  /** The index of the column that named a row with no title. */
  titleColumn?: number;
  people: PersonCells[];
  isBreak: boolean;
}

export const TIME_FIELDS = ["starts_at", "start_time", "ends_at", "end_time", "duration"] as const;

export const startOf = (row: Row): string => row.cell("starts_at") || row.cell("start_time");

export const hasClock = (row: Row): boolean => /\d[:.h]\d\d(?![.\d])|\d ?[ap]m/i.test(startOf(row));

/** The row's different values. A formula leaves a zero in a row that is otherwise empty. */
export const filledCells = (cells: string[]): string[] => [
  ...new Set(cells.filter((cell) => cell !== "0" && !isBlank(cell))),
];

export const quoted = (cells: string[]): string => `"${cells.join(", ").replace(/\s+/g, " ").slice(0, 60)}"`;

function joinDate(day: string, month: string, year: string): string {
  return /^\d+$/.test(month) ? `${day}.${month}.${year}` : `${day} ${month} ${year}`.trim();
}

export function rowMaker(table: Table): (cells: string[], where: string, heading: Said | undefined) => Row {
  const byField = Map.groupBy(
    table.columns.toSorted((a, b) => (a.order ?? 0) - (b.order ?? 0)),
    ({ field }) => field,
  );
  const readPeople = personCellsReader(table);
  return (cells, where, heading) => {
    const given: Row["given"] = {};
    const all = (field: Field): string[] =>
      (byField.get(field) ?? []).map(({ index }) => {
        const text = cells[index] ?? "";
        return table.exact || !isBlank(text) ? text : "";
      });
    const joined = (field: Field): string =>
      all(field)
        .filter(Boolean)
        .join(field === "abstract" || field === "description" ? "\n\n" : " ");
    const cell = (field: Field): string => {
      const text = given[field] ?? joined(field);
      if (field === "day" && joined("month") && /^\d\d?$/.test(text))
        return joinDate(text, joined("month"), joined("year"));
      const endsLater =
        field === "end_time" && text && joined("end_day") && joined("end_day") !== joined("day");
      return endsLater ? `${joined("end_day")} ${text}` : text;
    };
    return { where, heading, cells, given, all, cell, people: readPeople(cells), isBreak: false };
  };
}
