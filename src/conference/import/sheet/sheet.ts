import { unguarded } from "../../export/marks.ts";
import {
  checkCount,
  type PersonIn,
  type Programme,
  type Reading,
  refusal,
  type TalkIn,
} from "../programme.ts";
import { type Field, findHeader, folded, type Header, letterOf, mappings } from "./columns.ts";
import { readDay, type Said } from "./dates.ts";
import { type Line, scheduleOf } from "./schedule.ts";
import { exactPeople, peopleReader } from "./speakers.ts";

export interface Sheet {
  name?: string;
  rows: string[][];
}

interface Row extends Line {
  /** The cells of the speakers' columns. */
  people: string[];
  isBreak: boolean;
}

const YES = /^(true|yes|y|x|1|ja|oui|si|wahr|cancell?ed)$/i;
const DRAFT =
  /^(draft|pending|submitted|proposed|rejected|declined|withdrawn|waitlist\w*|tentative|unconfirmed|hidden|private|entwurf)$/i;
const TYPES = ["talk", "workshop", "break"] as const;

function linesOf(
  { name, rows }: Sheet,
  header: Header,
  exact: boolean,
  many: boolean,
  { warn }: Reading,
): Row[] {
  const { columns, labels } = header;
  const timed = columns.has("start_time") || columns.has("starts_at");
  const titles = (rows[header.row] ?? []).map(folded).join();
  let heading: Said | undefined = many && name ? readDay(name) : undefined;
  return rows.flatMap((raw, index): Row[] => {
    const where = `${many ? `${name}, ` : ""}row ${index + 1}`;
    const cells = raw.map((cell) => (exact ? unguarded(cell) : cell).trim());
    const filled = [...new Set(cells.filter(Boolean))];
    if (filled.length === 0 || raw.map(folded).join() === titles) return [];
    const at = (field: Field): string[] => (columns.get(field) ?? []).map((column) => cells[column] ?? "");
    const cell = (field: Field): string => at(field)[0] ?? "";
    const alone = filled.length === 1 && columns.size > 1 && !exact;
    const day = alone || (filled.length === 2 && !cell("title")) ? readDay(filled.join(" ")) : undefined;
    if (day && !/^[\d.]{1,5}$/.test(day.text)) heading = day;
    if (day || index < header.row) return [];
    if (cells.slice(labels.length).some(Boolean))
      warn(
        where,
        "It has more cells than the header. If a cell holds the separator, it needs quotation marks",
      );
    // A break is often written where the speaker's name would be.
    const isBreak =
      !cell("title") && cell("speakers") !== "" && (cell("start_time") || cell("starts_at")) !== "";
    if (isBreak) warn(where, `It has no title, so "${cell("speakers")}" was taken for a break`);
    const junk = (alone && timed) || /^(total|sum|summe):?$/i.test(cell("title"));
    if (junk || (!cell("title") && !isBreak)) {
      warn(where, `"${filled.join(", ").slice(0, 60)}" does not look like a talk, and was skipped`);
      return [];
    }
    return [
      {
        where,
        heading,
        isBreak,
        people: isBreak ? [] : at("speakers"),
        cell: (field) => (isBreak && field === "title" ? cell("speakers") : cell(field)),
      },
    ];
  });
}

function talkOf({ where, cell, isBreak, people }: Row, readPeople: (cell: string) => PersonIn[]): TalkIn {
  const speakers = people.flatMap(readPeople);
  if (speakers.length === 1 && speakers[0]) speakers[0].company ??= cell("company");
  const cancelled = YES.test(cell("cancelled")) || /^(cancel|abgesagt|annul)/i.test(cell("status"));
  return {
    where,
    key: cell("guid") || cell("id") || undefined,
    guid: cell("guid"),
    title: cell("title"),
    subtitle: cell("subtitle"),
    abstract: cell("abstract"),
    description: cell("description"),
    track: cell("track"),
    language: cell("language"),
    format: cell("format"),
    type: isBreak ? "break" : TYPES.find((type) => type === cell("type").toLowerCase()),
    status: DRAFT.test(cell("status")) ? "draft" : cancelled ? "cancelled" : "confirmed",
    room: cell("room"),
    speakers,
    links: [{ type: "web", url: cell("url") }],
  };
}

function noHeader(sheets: Sheet[], reading: Reading): Error {
  const top = sheets.flatMap(({ rows }) => rows.slice(0, 10)).map((row) => row.filter((cell) => cell.trim()));
  const widest = top.sort((a, b) => b.length - a.length)[0] ?? [];
  const seen = `The likeliest header has: ${widest
    .slice(0, 20)
    .map((cell) => cell.slice(0, 30))
    .join(", ")}`;
  const lost = mappings(reading).find(
    ([, column]) =>
      column && !/^[A-Z]$/.test(column) && !widest.some((cell) => folded(cell) === folded(column)),
  );
  return refusal(
    lost
      ? `There is no column "${lost[1]}". ${seen}`
      : `No column of titles was found. Name it with --map title=Column. ${seen}`,
  );
}

/** Reads the sheet with the best header, and any others that have the same fields, such as one for each day. */
export function readSheets(sheets: Sheet[], reading: Reading): Omit<Programme, "format"> {
  const headed = sheets.map((sheet) => ({ sheet, header: findHeader(sheet.rows, reading) }));
  const best = headed
    .flatMap(({ header }) => header ?? [])
    .sort((a, b) => b.columns.size - a.columns.size)[0];
  if (!best) throw noHeader(sheets, reading);
  const fieldsOf = (header: Header | undefined): string => [...(header?.columns.keys() ?? [])].sort().join();
  const chosen = headed.filter(({ header, sheet }) => {
    const alike = fieldsOf(header) === fieldsOf(best);
    if (!alike && sheet.rows.length > 0)
      reading.warn(`sheet ${sheet.name}`, "Its columns are not those of the programme, so it was skipped");
    return alike;
  });
  // A short row takes much memory once it is read, so they are counted first.
  const filled = chosen.flatMap(({ sheet, header }) =>
    sheet.rows.slice((header as Header).row + 1).filter((row) => row.some(Boolean)),
  );
  checkCount(filled.length, reading.limits);
  const exact = ["guid", "starts_at", "timezone"].every((label) => best.labels.includes(label));
  const rows = chosen.flatMap(({ sheet, header }) =>
    linesOf(sheet, header as Header, exact, chosen.length > 1, reading),
  );
  if (rows.every(({ isBreak }) => isBreak))
    throw refusal(`There is no talk with a title below the header in row ${best.row + 1}`);
  const labelOf = (index: number): string => best.labels[index] || `column ${letterOf(index)}`;
  const columns = Object.fromEntries(
    [...best.columns].map(([field, indexes]) => [field, indexes.map(labelOf).join(", ")]),
  );
  const times = scheduleOf(rows, columns.duration ?? "", exact, reading);
  const readPeople = exact
    ? exactPeople
    : peopleReader(
        rows.map(({ people }) => people),
        reading,
      );
  const talks = rows.map((row, index) => ({ ...talkOf(row, readPeople), ...times[index] }));
  // People type one room in several ways. The first spelling stands for the rest.
  for (const alike of exact
    ? []
    : Map.groupBy(talks, ({ room = "" }) =>
        room.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").replace(/\.$/, ""),
      ).values()) {
    for (const talk of alike) talk.room = alike[0]?.room;
  }
  return {
    source: "sheet",
    conference: { timezone: rows[0]?.cell("timezone") || undefined },
    columns,
    talks,
  };
}
