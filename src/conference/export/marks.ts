// What the feeds write where a format has no place for something, and the importers take back.

/** frab's formats have no status. Leaving the talk out would hide that it was called off. */
export const CANCELLED = "[Cancelled]";
export const NO_ROOM = "No room assigned";
export const CALENDAR_PRODUCT = "-//Hallway//Programme//EN";
/** The abstract as it is stored, where the description has it without its markup. */
export const ABSTRACT_SOURCE = "X-HALLWAY-ABSTRACT";
/** Marks an event whose duration stands in for an end that is not known. */
export const OPEN_END = "X-HALLWAY-OPEN-END";
export const DO_NOT_RECORD = "X-HALLWAY-DO-NOT-RECORD";

/** Calendar apps show no other property, so the speakers end the description. */
export const calendarDescription = (abstract: string | null, names: string[]): string =>
  [abstract, names.length > 0 && `With ${names.join(", ")}`].filter(Boolean).join("\n\n");

/** A spreadsheet would run a cell that starts so. An apostrophe makes it text. */
const FORMULA = /^'*[=+\-@\t\r＝＋－＠]/;

export const guarded = (cell: string): string => (FORMULA.test(cell) ? `'${cell}` : cell);
export const unguarded = (cell: string): string =>
  cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
