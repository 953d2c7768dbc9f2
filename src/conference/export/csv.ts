import Papa from "papaparse";
import type { Programme, Session } from "../programme.ts";
import { TIME_FIELDS } from "../time.ts";
import { escapeFormula } from "./markers.ts";
import type { Outline } from "./pieces.ts";

const TALK_COLUMNS = [
  "id",
  "guid",
  "title",
  "subtitle",
  "abstract",
  "description",
  "track",
  "language",
  "format",
  "type",
  "status",
  ...TIME_FIELDS,
] as const;
const HEADER = [...TALK_COLUMNS, "timezone", "room", "speakers", "do_not_record"];

// Where a spreadsheet splits on semicolons or tabs, an unquoted semicolon or tab would start a new cell.
const quotes = (cell: string): boolean => /[;\t]/.test(cell);
const toLine = (cells: string[]): string => `${Papa.unparse([cells], { quotes })}\r\n`;

/** The byte-order mark is how Excel knows that it is UTF-8. */
export function csv({ conference, sessions }: Programme, outline: Outline): string {
  function toCells(session: Session): string[] {
    const speakers = session.speakers.map(({ name }) => name.replace(/[\\;]/g, "\\$&")).join("; ");
    const otherCells = [conference.timezone, session.room?.name, speakers, session.do_not_record];
    return [...TALK_COLUMNS.map((name) => session[name]), ...otherCells].map((cell) =>
      escapeFormula(String(cell ?? "")),
    );
  }
  const rows = sessions.map((session) => outline.text(session, () => toLine(toCells(session))));
  return `\uFEFF${toLine(HEADER)}${rows.join("")}`;
}
