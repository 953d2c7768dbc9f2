import type { Reading } from "../programme.ts";
import { isPeople } from "./cells.ts";
import type { Column } from "./column.ts";
import { findDay, readDay, type Said } from "./dates.ts";
import { timeBeside } from "./grid/times.ts";
import { fieldsNamed, PERSON_FIELDS } from "./labels.ts";
import { readMoment } from "./moments.ts";
import { namesRoom } from "./profile.ts";
import { filledCells, hasClock, quoted, type Row, rowMaker, startOf, TIME_FIELDS } from "./row.ts";
import { share } from "./share.ts";
import { has, isTimed, repeatsHeader, type Table } from "./table.ts";
import { borrowTitle, splitTimeFromTitle, unswapTitle } from "./titles.ts";

const TOTAL = /^(?:(?:grand |sub)?total|sum|summe|gesamt):?$/i;

/** The cells of the titles' column that stand alone in their rows. */
function loneTitles({ columns, body }: Table): string[] {
  const title = columns.find(({ field }) => field === "title")?.index ?? 0;
  return body.flatMap((cells) => (filledCells(cells).length === 1 && cells[title]) || []);
}

/** Goes down a table, and tells its talks from its headings and notes. */
class RowReader {
  readonly #talks: Row[] = [];
  readonly #table: Table;
  readonly #reading: Reading;
  /** A person laid the table out, so it may have headings and notes. A program's has only records. */
  readonly #isFreeForm: boolean;
  /** A title alone in its row is a heading or a note, unless many talks are written so. */
  readonly #hasBareTalks: boolean;
  readonly #isOneOfMany: boolean;
  readonly #hasSpeakersBelow: boolean;
  readonly #spareSpeakers: Column[];
  #cellsAbove: string[] | undefined;
  /** What the last headings said. */
  #day: Said | undefined;
  #room: string | undefined;
  /** A row with only a time, which may head the talks at that time. */
  #slot: Row | undefined;

  constructor(table: Table, isOneOfMany: boolean, reading: Reading) {
    const { name = "", exact, places } = table;
    this.#table = table;
    this.#reading = reading;
    this.#isFreeForm = !exact && !places;
    this.#spareSpeakers = table.columns.filter(
      ({ field, label }) =>
        !field && reading.map?.speakers === undefined && (fieldsNamed(label).get("speakers") ?? 0) >= 0.9,
    );
    const lone = loneTitles(table);
    this.#hasSpeakersBelow =
      !has(table, "speakers", "last_name") && lone.length >= 3 && share(lone, isPeople) > 0.6;
    this.#hasBareTalks =
      !(isTimed(table) || has(table, "duration")) ||
      (lone.length >= 3 && lone.length * 4 > table.body.length);
    this.#isOneOfMany = isOneOfMany;
    // `--date` counts for more than a date in the sheet's name, unless there are several days to tell apart.
    if (isOneOfMany || (!reading.date && !has(table, "day"))) this.#day = findDay(name);
    if (isOneOfMany && !has(table, "room") && namesRoom(name)) this.#room = name;
  }

  read(): Row[] {
    const { name, rows, header, places, exact } = this.#table;
    const makeRow = rowMaker(this.#table);
    for (const [index, cells] of rows.entries()) {
      if (exact ? !cells.some(Boolean) : filledCells(cells).length === 0) continue;
      const where = places?.[index] ?? `${this.#isOneOfMany ? `${name}, ` : ""}row ${index + 1}`;
      const row = makeRow(cells, where, this.#day);
      if (index === header.row || (!exact && repeatsHeader(cells, header))) this.#readHeader(row);
      else if (index < header.row) this.#readAboveHeader(row, index === header.row - 1);
      else if (this.#isFreeForm) this.#readFreeForm(row);
      else this.#readRecord(row);
      this.#cellsAbove = cells;
    }
    this.#dropSlot();
    return this.#talks;
  }

  /** A header may have the day in place of a column's name. */
  #readHeader({ cells }: Row): void {
    if (!this.#isFreeForm || has(this.#table, "day")) return;
    this.#day = cells.map(readDay).find((said) => said?.day ?? said?.weekday) ?? this.#day;
  }

  #readAboveHeader(row: Row, touchesHeader: boolean): void {
    const filled = filledCells(row.cells);
    const isDayKnown = this.#reading.date || has(this.#table, "day");
    if (!hasClock(row) && (this.#takeDay(row, !isDayKnown) || this.#takeRoom(row))) return;
    const labels = this.#table.header.labels.join();
    if (touchesHeader && filled.every((cell) => labels.includes(cell))) return;
    this.#reading.lose(`${row.where} (${quoted(filled)})`, "It is above the header, and was not imported");
  }

  #readRecord(row: Row): void {
    if (!row.cell("title") && startOf(row) && !this.#table.exact)
      borrowTitle(row, this.#table.columns, this.#reading);
    if (row.cell("title")) this.#add(row);
    else this.#skip(row);
  }

  #readFreeForm(row: Row): void {
    const { columns } = this.#table;
    if (isTimed(this.#table)) splitTimeFromTitle(row);
    const { length } = filledCells(row.cells);
    const isAlone = length === 1 && columns.length > 1 && !row.given.title;
    const isBareTalk = isAlone && this.#hasBareTalks && row.cell("title") !== "";
    const mayBeHeading = !hasClock(row) && (isAlone || (length <= 3 && !row.cell("title")));
    if (mayBeHeading && (this.#takeDay(row, !isBareTalk) || (!isBareTalk && this.#takeRoom(row)))) return;
    if (this.#explainsHeader(row)) {
      this.#skip(row);
      return;
    }
    if (this.#addToSpeakersAbove(row) || (isAlone && this.#addToTitleAbove(row))) return;

    const isPlaced =
      startOf(row) ||
      (row.cell("day") && !isTimed(this.#table) && row.people.some(({ names }) => isPeople(names)));
    if (!row.cell("title") && isPlaced) borrowTitle(row, columns, this.#reading);
    const title = row.cell("title");
    const isSum = TOTAL.test(title) || (title.endsWith(":") && !startOf(row) && row.people.length === 0);
    if (!title && hasClock(row)) {
      this.#dropSlot();
      this.#slot = row;
    } else if (!title || isSum || (isAlone && !isBareTalk)) this.#skip(row);
    else this.#add(row);
  }

  /** A template has instructions, or the header in a second language, where the first talk's times would be. */
  #explainsHeader({ cells, cell }: Row): boolean {
    if (cells !== this.#table.body[0] || this.#table.body.length < 4) return false;
    const times = [cell("day"), cell("start_time"), cell("end_time"), cell("duration")].filter(Boolean);
    return (
      new Set(times).size >= 2 &&
      times.every((text) => !readMoment(text, "time") && !timeBeside(text) && !findDay(text))
    );
  }

  /** Takes a heading's day for the rows below. With `amongWords`, the heading may say more than the day. */
  #takeDay({ cells, where }: Row, amongWords: boolean): boolean {
    const filled = filledCells(cells);
    const text = filled.join(" ");
    const whole = /^[\d.]{1,5}$/.test(text) ? undefined : readDay(text);
    const day = whole ?? (amongWords && isTimed(this.#table) ? findDay(text) : undefined);
    if (day && !whole) this.#reading.warn(where, `${quoted(filled)} was taken for the heading of a day`);
    this.#day = day ?? this.#day;
    return day !== undefined;
  }

  #takeRoom({ cells, where }: Row): boolean {
    const [text = "", other] = filledCells(cells);
    if (other || !isTimed(this.#table) || has(this.#table, "room") || !namesRoom(text)) return false;
    this.#reading.warn(where, `${quoted([text])} was taken for the heading of a room`);
    this.#room = text;
    return true;
  }

  #addToSpeakersAbove({ cells, people, where }: Row): boolean {
    const above = this.#talks.at(-1);
    const hasOnlyPeople = this.#table.columns.every(
      ({ index, field }) => !cells[index] || PERSON_FIELDS.some((personal) => personal === field),
    );
    if (!above?.people.length || !hasOnlyPeople || !people.some(({ names }) => isPeople(names))) return false;
    above.people.push(...people);
    this.#reading.warn(where, "It names only a speaker, who was added to the talk above");
    return true;
  }

  /** A title's cell may go on in the next row, with the rest of a sentence or with the speakers. */
  #addToTitleAbove(row: Row): boolean {
    const [above, text] = [this.#talks.at(-1), row.cell("title")];
    if (!above || above.cells !== this.#cellsAbove || !text || !startOf(above)) return false;
    const isRestOfTitle = /^\p{Ll}/u.test(text) && !this.#hasBareTalks;
    if (isRestOfTitle) above.given.title = `${above.cell("title")} ${text}`;
    else if (this.#hasSpeakersBelow && isPeople(text)) above.people.push({ names: text });
    else return false;
    this.#reading.warn(
      `${row.where} (${quoted([text])})`,
      `It was taken for the ${isRestOfTitle ? "rest of the title" : "speakers"} of the talk above`,
    );
    return true;
  }

  #add(row: Row): void {
    const { header, columns } = this.#table;
    if (this.#slot && !startOf(row)) {
      for (const field of ["day", "room", ...TIME_FIELDS] as const)
        row.given[field] = row.cell(field) || this.#slot.cell(field);
      this.#slot = undefined;
    }
    this.#dropSlot();
    const guessed = columns.flatMap(({ field, by }) => (by === "values" ? field : []));
    if (guessed.includes("title") && guessed.includes("speakers")) unswapTitle(row, this.#reading);
    if (row.people.length === 0) this.#borrowSpeakers(row);
    if (row.cell("day")) this.#day = undefined;
    if (this.#room && !row.cell("room")) row.given.room = this.#room;
    if (header.row >= 0 && row.cells.slice(header.labels.length).some(Boolean))
      this.#reading.warn(
        row.where,
        "It has more cells than the header. If a cell holds the separator, it needs quotation marks",
      );
    this.#talks.push(row);
  }

  /** A talk with no "Authors" may have a "Presenter". */
  #borrowSpeakers(row: Row): void {
    const names = this.#spareSpeakers.map(({ index }) => row.cells[index] ?? "").find(isPeople);
    if (!names) return;
    row.people = [{ names }];
    this.#reading.warn(
      `${row.where} (${quoted([names])})`,
      "It has no speakers where the others do, so these were taken",
    );
  }

  #skip({ where, cells }: Row): void {
    this.#reading.lose(
      `${where} (${quoted(filledCells(cells))})`,
      "It does not look like a talk, and was skipped",
    );
  }

  #dropSlot(): void {
    if (this.#slot) this.#reading.lose(this.#slot.where, "It has a time but no title, and was skipped");
    this.#slot = undefined;
  }
}

/** The table's talks. Headings give their day or room to the rows below, and any other row is reported as lost. */
export const readRows = (table: Table, isOneOfMany: boolean, reading: Reading): Row[] =>
  new RowReader(table, isOneOfMany, reading).read();
