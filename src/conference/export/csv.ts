import Papa from "papaparse";
import type { Programme } from "../programme.ts";
import { TIME_FIELDS } from "../time.ts";
import { guarded } from "./marks.ts";

const OWN = [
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
const HEADER = [...OWN, "timezone", "room", "speakers", "do_not_record"];

/** The byte-order mark is how Excel knows that it is UTF-8. */
export function csv({ conference, sessions }: Programme): string {
  const rows = sessions.map((session) => {
    const speakers = session.speakers.map(({ name }) => name.replace(/[\\;]/g, "\\$&")).join("; ");
    const more = [conference.timezone, session.room?.name, speakers, session.do_not_record];
    return [...OWN.map((name) => session[name]), ...more].map((cell) => guarded(String(cell ?? "")));
  });
  // Where a spreadsheet splits on semicolons or tabs, an unquoted one would start a cell of its own.
  const quotes = (cell: string): boolean => /[;\t]/.test(cell);
  return `\uFEFF${Papa.unparse([HEADER, ...rows], { quotes })}\r\n`;
}
