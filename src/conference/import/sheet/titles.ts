// Finds the titles of rows whose title cell is empty, or holds more than a title.
import { withoutMarkdown } from "../markup.ts";
import type { Reading } from "../programme.ts";
import { isPeople } from "./cells.ts";
import type { Column } from "./column.ts";
import { timeBeside } from "./grid/times.ts";
import { readWordings } from "./grid/wording.ts";
import { FIELDS, type Field, fieldsNamed } from "./labels.ts";
import { readMoment } from "./moments.ts";
import { filledCells, quoted, type Row } from "./row.ts";
import { folded, isPlaceholder } from "./text.ts";

const BREAK =
  /\b(break|lunch|coffee|tea|dinner|supper|breakfast|registration|reception|\w*pause|mittag\w*|dejeuner|almuerzo|almoco|descanso|intervalo|pausa|pauze|pranzo)\b|перерыв|обед|休憩|休息|茶歇/;
/** Where a row with no title may say what it is, the likeliest first. */
const STAND_INS: Field[] = ["subtitle", "format", "track", "abstract", "description"];

const namesBreak = (text: string): boolean => BREAK.test(folded(text));

function standInColumns(columns: Column[]): Column[] {
  return [
    // A spare column such as "What" or "Session" is where the rows that are not talks have their names.
    ...columns.filter(({ field, label }) => (!field || field === "track") && fieldsNamed(label).has("title")),
    ...STAND_INS.flatMap((field) => columns.filter((column) => column.field === field)),
    ...columns.filter(({ field, profile }) => !field && profile.text > 0.5),
  ];
}

/** Gives a row that has a time but no title what another of its columns calls it. */
export function borrowTitle(row: Row, columns: Column[], { warn }: Reading): void {
  const standIn = standInColumns(columns).find(({ index }) => {
    const text = row.cells[index] ?? "";
    return /\p{L}/u.test(text) && text.length < 150 && !isPlaceholder(text);
  });
  const name = row.people[0]?.names;
  const nameIsBreak = name !== undefined && (namesBreak(name) || (!standIn && !isPeople(name)));
  if (!nameIsBreak) row.titleColumn = standIn?.index;
  const title = row.cells[row.titleColumn ?? -1] ?? name;
  if (!title) return;
  if (nameIsBreak) row.people = [];
  row.given.title = title;
  row.isBreak = nameIsBreak || (row.people.length === 0 && namesBreak(title));
  warn(
    `${row.where} (${quoted([title])})`,
    `It has no title, so another of its values was taken for ${row.isBreak ? "a break" : "the title"}`,
  );
}

/** Reads a row whose only cell has both a time and a title, such as "12:00-13:00 Lunch". */
export function splitTimeFromTitle(row: Row): void {
  const [cell = "", other] = filledCells(row.cells);
  const { text: title, written } = (!other && timeBeside(cell)) || {};
  if (!title || !/\p{L}{2}/u.test(title) || readMoment(cell, "time")) return;
  for (const field of FIELDS) row.given[field] = "";
  Object.assign(row.given, { title, start_time: written });
  row.titleColumn = row.cells.indexOf(cell);
  row.people = [];
  row.isBreak = namesBreak(title);
}

/** With no header to keep to, some rows have "Speaker, Title" where others have "Title, Speaker". */
export function unswapTitle(row: Row, { warn }: Reading): void {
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

/** In a list that names no speakers elsewhere, many titles such as "Tide tables (Ada Roe)" name them. */
export function splitSpeakersFromTitles(rows: Row[], { warn }: Reading): void {
  if (rows.some(({ people }) => people.length > 0)) return;
  const wordings = readWordings(rows.map((row) => withoutMarkdown(row.cell("title"))));
  const credited = wordings.flatMap(({ speakers }) => speakers ?? []);
  // A room or a track after the title comes back again and again, and speakers seldom do.
  if (new Set(credited).size < Math.max(2, credited.length / 2, rows.length / 6)) return;
  const byTitle = Map.groupBy(wordings, ({ title }) => title);
  for (const [index, row] of rows.entries()) {
    const { title = "", speakers, abstract } = wordings[index] ?? {};
    if (!speakers) continue;
    // Without its speaker, "Invited talk - Ada Roe" could not be told from the other invited talks.
    if (byTitle.get(title)?.length === 1) {
      row.given.title = title;
      row.given.abstract = [abstract, row.cell("abstract")].filter(Boolean).join("\n\n");
    }
    row.people = [{ names: speakers }];
    warn(
      `${row.where} (${quoted([speakers])})`,
      "Part of its title was taken for the speakers. To keep titles whole, give --map speakers=",
    );
  }
}
