import type { Link, Translations } from "../../../db/conference/schema.ts";
import { Problem, type Warning } from "../../index.ts";

/** A time as a file gives it. With no `zone` it is the wall clock of the file's or the conference's. */
export interface When {
  day?: string;
  clock?: string;
  /** A zone's name or an offset. */
  zone?: string;
}

export interface PersonIn {
  /** The file's own id, which may be shared or absent. */
  key?: string;
  name: string;
  title?: string;
  company?: string;
  twitter?: string;
  bio?: string;
  links?: Partial<Link>[];
  translations?: Translations;
}

export interface RoomIn {
  name: string;
  capacity?: number;
  description?: string;
  translations?: Translations;
}

export interface TalkIn {
  /** How a person would find it in the file, such as "event 4412" or "row 7". */
  where: string;
  key?: string;
  guid?: string;
  title?: string;
  subtitle?: string;
  abstract?: string;
  description?: string;
  track?: string;
  language?: string;
  format?: string;
  type?: "talk" | "workshop" | "break" | "panel";
  details?: Record<string, unknown>;
  status?: "confirmed" | "draft" | "cancelled";
  start?: When;
  end?: When;
  minutes?: number;
  room?: string;
  roomTranslations?: Translations;
  /** A speaker has refused to be recorded. */
  doNotRecord?: boolean;
  speakers: PersonIn[];
  links?: Partial<Link>[];
  translations?: Translations;
}

/** The top of the table that the talks were read from, so that a person can check and choose its columns. */
export interface TablePreview {
  /** `field` is what the column was read as. `map` takes the letter. */
  columns: { letter: string; header?: string; field?: string }[];
  rows: string[][];
  /** The fields that a column can be read as. */
  fields?: string[];
}

/** What every reader gives, and the merge step takes. Nothing in it has been checked yet. */
export interface Programme {
  format: string;
  conference: {
    title?: string;
    acronym?: string;
    url?: string;
    timezone?: string;
    day_change?: string;
    language?: string;
    translations?: Translations;
  };
  /** The source's name, where that is not the format and the conference's acronym or title. */
  source?: string;
  /** Of the file's bytes, to know the same file again. */
  digest?: string;
  /** What relative links are relative to. */
  base?: string;
  /** Set when namesakes with different keys are surely different people. */
  exactKeys?: boolean;
  /** Set for our own export, whose text is as it was stored and holds no markup to remove. */
  verbatim?: boolean;
  talks: TalkIn[];
  /** Rooms and people that the file lists apart from its talks. */
  rooms?: RoomIn[];
  speakers?: PersonIn[];
  /** For a sheet: the column that each field was read from. */
  columns?: Record<string, string>;
  table?: TablePreview;
}

export interface ImportOptions {
  timezone?: string;
  date?: string;
  /** Field to a column's header or letter. Columns to be joined are given as "A+B". */
  map?: Record<string, string>;
  source?: string;
  dateOrder?: "dmy" | "mdy";
  encoding?: string;
  dryRun?: boolean;
  /** Goes on remembering the earlier file, so that one which differs only in a time stamp writes nothing. */
  keepDigest?: boolean;
  prune?: boolean;
  /** Bring back the source's talks that were deleted here. */
  restore?: boolean;
  progress?(step: string): void;
  /** Gets the report before the batch that it describes is sent. */
  beforeWriting?: (report: object) => void;
}

/** The largest import that a runtime has the memory for. */
export interface ImportLimits {
  /** Of the file, and of what it unpacks to. */
  bytes: number;
  talks: number;
  /** Is given each import that has begun, where the runtime has a way to keep its memory down meanwhile. */
  watch?(running: Promise<unknown>): void;
}

export function checkCount(talks: number, limits: ImportLimits): void {
  if (talks > limits.talks)
    throw new Problem("too-large", `The file has ${talks} talks, and the limit here is ${limits.talks}`);
}

/** What every step of an import has. */
export interface Importing extends ImportOptions {
  /** Something was guessed, mended or looks odd. Equal messages are folded into one line. */
  warn(where: string, message: string): void;
  /** Something in the file was not imported. These lead the report, and are folded too. */
  lose(where: string, message: string): void;
}

/** What a reader has besides the file. */
export interface Reading extends Importing {
  limits: ImportLimits;
  /** The rows are records, as in JSON, so none takes what it lacks from the one above. */
  standalone?: boolean;
}

export interface Counts {
  created: number;
  updated: number;
  unchanged: number;
  removed: number;
}

/** A line of the report. One that stands for several has their `count`, and the first of their `places`. */
export interface ReportWarning extends Warning {
  /** Something in the file was not imported. */
  loss?: boolean;
  count?: number;
  places?: string[];
}

/** A talk as it was read, with its times in the conference's zone. */
export interface TalkPreview {
  title: string;
  day: string | null;
  start_time: string | null;
  end_time: string | null;
  room: string | null;
  speakers: string[];
  status: string;
}

export interface Report {
  format: string;
  source: string;
  dry_run: boolean;
  talks: Counts;
  speakers: Counts;
  rooms: Counts;
  /** Each record that is updated or removed, and the first of those that are created. */
  changes: { kind: string; change: keyof Counts; name: string; fields?: string[] }[];
  columns?: Record<string, string>;
  table?: TablePreview;
  /** The file's first talks. */
  preview?: TalkPreview[];
  /** The losses come first. */
  warnings: ReportWarning[];
}

export const refusal = (detail: string, table?: TablePreview): Problem =>
  new Problem("unprocessable", detail, { members: table && { table } });

/** Adds the table to any refusal from `work`, so that a person can choose its columns and try again. */
export function withTable<Result>(table: TablePreview | undefined, work: () => Result): Result {
  const rethrow = (error: unknown): never => {
    if (error instanceof Problem && table) error.members.table ??= table;
    throw error;
  };
  try {
    const result = work();
    return result instanceof Promise ? (result.catch(rethrow) as Result) : result;
  } catch (error) {
    return rethrow(error);
  }
}

/** A member of a parsed file as trimmed text, whatever it was. Of translations, English or the first. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === "string" || typeof value === "number") return String(value).trim() || undefined;
  if (typeof value !== "object" || value === null || Array.isArray(value)) return undefined;
  const texts = value as Record<string, unknown>;
  const first = texts.en ?? Object.values(texts)[0];
  return typeof first === "string" ? textOf(first) : undefined;
}
