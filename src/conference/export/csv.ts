import Papa from "papaparse";
import type { Programme } from "../programme.ts";
import { TIME_FIELDS } from "../time.ts";
import { escapeFormula } from "./markers.ts";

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

/** The byte-order mark is how Excel knows that it is UTF-8. */
export function csv({ conference, sessions }: Programme): string {
  const rows = sessions.map((session) => {
    const speakers = session.speakers.map(({ name }) => name.replace(/[\\;]/g, "\\$&")).join("; ");
    const otherCells = [conference.timezone, session.room?.name, speakers, session.do_not_record];
    return [...TALK_COLUMNS.map((name) => session[name]), ...otherCells].map((cell) =>
      escapeFormula(String(cell ?? "")),
    );
  });
  // Where a spreadsheet splits on semicolons or tabs, an unquoted semicolon or tab would start a new cell.
  const quotes = (cell: string): boolean => /[;\t]/.test(cell);
  return `\uFEFF${Papa.unparse([HEADER, ...rows], { quotes })}\r\n`;
}
