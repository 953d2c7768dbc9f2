// Markers that the feeds write where a format has no field for something. The importers read them back.

/** frab's formats have no status. Leaving the talk out would hide that it was called off. */
export const CANCELLED = "[Cancelled]";
export const NO_ROOM = "No room assigned";
export const CALENDAR_PRODUCT = "-//Hallway//Programme//EN";
/** Holds the abstract with its markup, which the event's description lacks. */
export const ABSTRACT_SOURCE = "X-HALLWAY-ABSTRACT";
/** Marks an event whose duration stands in for an end that is not known. */
export const OPEN_END = "X-HALLWAY-OPEN-END";
export const DO_NOT_RECORD = "X-HALLWAY-DO-NOT-RECORD";

/** The speakers are named at the end of the description, since calendar apps would show them nowhere else. */
export const calendarDescription = (abstract: string | null, names: string[]): string =>
  [abstract, names.length > 0 && `With ${names.join(", ")}`].filter(Boolean).join("\n\n");

/** A spreadsheet would run a cell that starts like this as a formula. A leading apostrophe makes it text. */
const FORMULA = /^'*[=+\-@\t\r＝＋－＠]/;

export const escapeFormula = (cell: string): string => (FORMULA.test(cell) ? `'${cell}` : cell);
export const unescapeFormula = (cell: string): string =>
  cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
