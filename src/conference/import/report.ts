import type { Warning } from "../../index.ts";
import type { Counts, Importing, Programme, Report, ReportWarning, TalkPreview } from "./programme.ts";
import type { IncomingTalk } from "./records.ts";
import { checkSense, type PlacedTalk } from "./sense.ts";

const MAX_WARNINGS = 1000;
const MAX_PLACES = 100;
const NAMED_PLACES = 3;
const PREVIEWED_TALKS = 5;

/** One call of `warn` or `lose`. */
export interface Note extends Warning {
  loss?: boolean;
}

/** `warn` and `lose`, which add to `notes`. */
export const noting = (notes: Note[]): Pick<Importing, "warn" | "lose"> => ({
  warn: (where, message) => void notes.push({ where, message }),
  lose: (where, message) => void notes.push({ where, message, loss: true }),
});

/** One line for notes that have the same message. */
function lineOf(notes: Note[]): ReportWarning {
  const first = notes[0] as Note;
  const places = [...new Set(notes.map(({ where }) => where))];
  if (places.length === 1) return first;
  const more = places.length - NAMED_PLACES;
  return {
    ...first,
    where: `${places.slice(0, NAMED_PLACES).join("; ")}${more > 0 ? ` and ${more} more` : ""}`,
    count: places.length,
    places: places.slice(0, MAX_PLACES),
  };
}

/** The report's warnings: the losses first, and each message once. */
export function foldNotes(notes: Note[]): ReportWarning[] {
  const lossesFirst = [...notes.filter(({ loss }) => loss), ...notes.filter(({ loss }) => !loss)];
  const lines = [...Map.groupBy(lossesFirst, ({ message }) => message).values()].map(lineOf);
  const more = lines.length - MAX_WARNINGS;
  return more > 0
    ? [...lines.slice(0, MAX_WARNINGS), { where: "file", message: `There are ${more} more warnings` }]
    : lines;
}

const placed = ({ where, values, times, room, speakers }: IncomingTalk): PlacedTalk => ({
  ...times,
  where,
  title: String(values.title),
  type: String(values.type),
  status: String(values.status),
  room: room ? String(room.values.name) : null,
  speakers: speakers.map((speaker) => String(speaker.values.name)),
});

function previewOf({ title, day, start_time, end_time, room, speakers, status }: PlacedTalk): TalkPreview {
  return { title, day, start_time, end_time, room, speakers, status };
}

interface Outcome {
  programme: Pick<Programme, "format" | "columns" | "table">;
  source: string;
  dryRun?: boolean;
  talks: IncomingTalk[];
  plans: Record<"talks" | "speakers" | "rooms", { counts: Counts; changes: Report["changes"] }>;
  notes: Note[];
}

export function reportOf({ programme, source, dryRun = false, talks, plans, notes }: Outcome): Report {
  const placedTalks = talks.map(placed);
  // A doubt about the whole reading matters more than a routine warning, so it goes before them.
  const doubts: Note[] = [];
  checkSense(placedTalks, noting(doubts).warn);
  return {
    format: programme.format,
    source,
    dry_run: dryRun,
    talks: plans.talks.counts,
    speakers: plans.speakers.counts,
    rooms: plans.rooms.counts,
    changes: [...plans.talks.changes, ...plans.speakers.changes, ...plans.rooms.changes],
    columns: programme.columns,
    table: programme.table,
    preview: placedTalks.slice(0, PREVIEWED_TALKS).map(previewOf),
    warnings: foldNotes([...doubts, ...notes]),
  };
}
