import type { Reading } from "../programme.ts";
import { isPeople } from "./cells.ts";
import type { Column } from "./columns.ts";
import { findDay, readDay, type Said } from "./dates.ts";
import { type Field, fieldsNamed, PERSON_FIELDS } from "./labels.ts";
import { type PersonCells, personCellsReader } from "./persons.ts";
import { namesRoom } from "./profile.ts";
import type { Line } from "./schedule.ts";
import { has, isTimed, repeatsHeader, type Table } from "./table.ts";
import { folded, isPlaceholder } from "./text.ts";

/** A row that holds a talk. */
export interface Row extends Line {
  /** The cell of each of a field's columns. */
  all(field: Field): string[];
  /** What the row lacks, and is given from another column or from the rows above. */
  given: Partial<Record<Field, string>>;
  people: PersonCells[];
  isBreak: boolean;
}

const BREAK =
  /\b(break|lunch|coffee|tea|dinner|supper|breakfast|registration|reception|\w*pause|mittag\w*|dejeuner|almuerzo|almoco|descanso|intervalo|pausa|pauze|pranzo)\b|перерыв|обед|休憩|休息|茶歇/;
/** Where a row with no title may say what it is, the likeliest first. */
const STAND_INS: (Field | undefined)[] = [
  "subtitle",
  "format",
  "track",
  "abstract",
  "description",
  undefined,
];

const NO_TALK = "It has a time but no title, and was skipped";
export const TIME_FIELDS = ["starts_at", "start_time", "ends_at", "end_time", "duration"] as const;

const quoted = (cells: string[]): string => `"${cells.join(", ").replace(/\s+/g, " ").slice(0, 60)}"`;

/** Makes the rows of a table, each of which gives its cells by field. */
function rowMaker(table: Table): (cells: string[], where: string, heading: Said | undefined) => Row {
  const byField = Map.groupBy(
    table.columns.toSorted((a, b) => (a.order ?? 0) - (b.order ?? 0)),
    ({ field }) => field,
  );
  const peopleIn = personCellsReader(table);
  return (cells, where, heading) => {
    const given: Row["given"] = {};
    const all = (field: Field): string[] => (byField.get(field) ?? []).map(({ index }) => cells[index] ?? "");
    const own = (field: Field): string =>
      all(field)
        .filter(Boolean)
        .join(field === "abstract" || field === "description" ? "\n\n" : " ");
    const cell = (field: Field): string => {
      const text = given[field] ?? own(field);
      if (field === "day" && own("month") && /^\d\d?$/.test(text)) {
        const month = own("month");
        const year = own("year");
        return /^\d+$/.test(month) ? `${text}.${month}.${year}` : `${text} ${month} ${year}`.trim();
      }
      const later = field === "end_time" && text && own("end_day") !== own("day") ? own("end_day") : "";
      return later ? `${later} ${text}` : text;
    };
    return { where, heading, given, all, cell, people: peopleIn(cells), isBreak: false };
  };
}

export const startOf = (row: Row): string => row.cell("starts_at") || row.cell("start_time");

/** Gives a row that has a time but no title what another of its columns calls it. */
function entitle(row: Row, cells: string[], columns: Column[], { warn }: Reading): void {
  // A spare column such as "What" or "Session" is where the rows that are not talks have their names.
  const spare = columns.filter(
    ({ field, label }) => (!field || field === "track") && fieldsNamed(label).has("title"),
  );
  const standIns = STAND_INS.flatMap((field) =>
    columns.filter((column) => column.field === field && (field || column.profile.text > 0.5)),
  );
  const other = [...spare, ...standIns]
    .map(({ index }) => cells[index] ?? "")
    .find((text) => /\p{L}/u.test(text) && text.length < 150 && !isPlaceholder(text));
  const name = row.people[0]?.names;
  const nameIsBreak = name !== undefined && (BREAK.test(folded(name)) || (!other && !isPeople(name)));
  const title = nameIsBreak ? name : (other ?? name);
  if (!title) return;
  if (nameIsBreak) row.people = [];
  row.given.title = title;
  row.isBreak = nameIsBreak || (row.people.length === 0 && BREAK.test(folded(title)));
  warn(
    `${row.where} (${quoted([title])})`,
    `It has no title, so what another column says was taken for ${row.isBreak ? "a break" : "the title"}`,
  );
}

/** With no header to keep to, some rows have "Speaker, Title" where others have "Title, Speaker". */
function unswap(row: Row, { warn }: Reading): void {
  const [title, names = ""] = [row.cell("title"), row.people[0]?.names];
  const isPhrase = names.length > title.length && names.split(" ").length > 3 && !isPeople(names);
  if (!isPhrase || !isPeople(title)) return;
  row.given.title = names;
  row.people = [{ names: title }];
  warn(
    `${row.where} (${quoted([names])})`,
    "Its title and its speaker seem to have changed places, and were read so",
  );
}

/** The table's talks. Headings give their day or room to the rows below, and any other row is reported as lost. */
export function rowsOf(table: Table, many: boolean, reading: Reading): Row[] {
  const { name = "", header, places, exact, columns } = table;
  const { warn, lose, date } = reading;
  const make = rowMaker(table);
  const timed = isTimed(table);
  const plain = exact || places !== undefined;
  const personal = new Set(
    columns.filter(({ field }) => PERSON_FIELDS.some((each) => each === field)).map(({ index }) => index),
  );
  // `--date` counts for more than a date in the sheet's name or title, unless there are several days to tell apart.
  let day = many || (!date && !has(table, "day")) ? findDay(name) : undefined;
  let room = many && !has(table, "room") && namesRoom(name) ? name : undefined;
  const isGuessed =
    columns.filter(({ field, by }) => by === "values" && (field === "title" || field === "speakers"))
      .length === 2;
  const rows: Row[] = [];
  // A title alone in its row is a heading or a note, unless many talks are written so.
  const titleAt = columns.find(({ field }) => field === "title")?.index ?? 0;
  const bare = table.body.filter((cells) => cells[titleAt] && cells.filter(Boolean).length === 1).length;
  const bareAreTalks = !timed || (bare >= 3 && bare * 4 > table.body.length);
  /** A row with a time and no more, which may head the talks at that time. */
  let slot: Row | undefined;

  for (const [index, cells] of table.rows.entries()) {
    const filled = [...new Set(cells.filter(Boolean))];
    if (filled.length === 0) continue;
    const where = places?.[index] ?? `${many ? `${name}, ` : ""}row ${index + 1}`;
    if (index === header.row || (!exact && repeatsHeader(cells, header))) {
      if (!plain && !has(table, "day"))
        day = filled.map(readDay).find((said) => said?.day ?? said?.weekday) ?? day;
      continue;
    }
    const row = make(cells, where, day);
    const text = filled.join(" ");
    const hasClock = /\d[:.h]\d\d(?![.\d])|\d ?[ap]m/i.test(startOf(row));
    const alone = filled.length === 1 && columns.length > 1;
    const isBareTalk = alone && bareAreTalks && row.cell("title") !== "" && index > header.row;
    const mayHead =
      !plain && !hasClock && (index < header.row || alone || (filled.length <= 3 && !row.cell("title")));

    if (mayHead) {
      const sure = /^[\d.]{1,5}$/.test(text) ? undefined : readDay(text);
      const loose =
        timed && !isBareTalk && !(index < header.row && (date || has(table, "day")))
          ? findDay(text)
          : undefined;
      const isRoom = timed && !isBareTalk && alone && !has(table, "room") && namesRoom(text);
      if (loose && !sure) warn(where, `${quoted(filled)} was taken for the heading of a day`);
      if (isRoom && !loose) warn(where, `${quoted(filled)} was taken for the heading of a room`);
      day = sure ?? loose ?? day;
      if (isRoom && !loose) room = text;
      if (sure || loose || isRoom) continue;
    }
    if (index < header.row) {
      const isGroups =
        index === header.row - 1 && filled.every((cell) => header.labels.join().includes(cell));
      if (!isGroups) lose(`${where} (${quoted(filled)})`, "It is above the header, and was not imported");
      continue;
    }

    const above = rows.at(-1);
    const onlyPeople = cells.every((cell, place) => !cell || personal.has(place));
    if (
      !plain &&
      above &&
      above.people.length > 0 &&
      onlyPeople &&
      row.people.some(({ names }) => isPeople(names))
    ) {
      above.people.push(...row.people);
      warn(where, "It names only a speaker, who was added to the talk above");
      continue;
    }
    if (!row.cell("title") && startOf(row) && !exact) entitle(row, cells, columns, reading);
    if (!plain && !row.cell("title") && hasClock) {
      if (slot) lose(slot.where, NO_TALK);
      slot = row;
      continue;
    }
    if (
      !row.cell("title") ||
      (!plain && ((alone && !isBareTalk) || /^(total|sum|summe):?$/i.test(row.cell("title"))))
    ) {
      lose(`${where} (${quoted(filled)})`, "It does not look like a talk, and was skipped");
      continue;
    }
    if (slot && startOf(row)) lose(slot.where, NO_TALK);
    else if (slot)
      for (const field of ["day", "room", ...TIME_FIELDS] as const)
        row.given[field] = row.cell(field) || slot.cell(field);
    slot = undefined;
    if (isGuessed) unswap(row, reading);
    if (row.cell("day")) day = undefined;
    if (room && !row.cell("room")) row.given.room = room;
    if (header.row >= 0 && cells.slice(header.labels.length).some(Boolean))
      warn(
        where,
        "It has more cells than the header. If a cell holds the separator, it needs quotation marks",
      );
    rows.push(row);
  }
  if (slot) lose(slot.where, NO_TALK);
  return rows;
}
