import { createHash } from "node:crypto";
import { eq } from "drizzle-orm";
import Papa from "papaparse";
import { imported, talks } from "../../../db/conference/schema.ts";
import { type Database, drizzleOf } from "../../index.ts";
import type { SourceFile, SourceOutcome } from "../../plugins/sources/importer.ts";
import {
  checkCount,
  type ImportLimits,
  type ImportOptions,
  type Programme,
  type Report,
} from "./programme.ts";
import { readProgramme } from "./read.ts";
import { type Note, noting } from "./report.ts";
import { lettersOf } from "./reread.ts";
import { importProgramme } from "./run.ts";

/** A list of errors, each with a title, reads as a programme of this many talks at most. */
const FEW_TALKS = 2;

const countKept = ({ talks }: Report): number => talks.updated + talks.unchanged;

/** The titles that each of the importer's sources has given. */
async function titlesBySource(database: Database): Promise<Map<string, string[]>> {
  const rows = await drizzleOf(database)
    .select({ source: imported.source, title: talks.title })
    .from(imported)
    .innerJoin(talks, eq(talks.id, imported.record_id))
    .where(eq(imported.kind, "talk"));
  const groups = [...Map.groupBy(rows, ({ source }) => source)];
  return new Map(groups.map(([source, given]) => [source, given.map(({ title }) => lettersOf(title))]));
}

/** The same programme may have been imported in another format, or under a name that someone chose. */
function findEarlierImport(programme: Programme, candidates: [string, string[]][]): string | undefined {
  const titles = new Set(programme.talks.map(({ title = "" }) => lettersOf(title)));
  const isSameProgramme = (given: Set<string>): boolean =>
    given.intersection(titles).size > Math.max(given.size, titles.size) / 2;
  return candidates.find(([, given]) => isSameProgramme(new Set(given)))?.[0];
}

/** The other formats have an end mark. A CSV only shows a cut by a last row that is short and has no line break. */
function endsInMidRow(bytes: Uint8Array): boolean {
  const text = new TextDecoder().decode(bytes);
  if (/[\r\n]\0?$/.test(text.slice(-2))) return false;
  const widths = Papa.parse<string[]>(text, { skipEmptyLines: true }).data.map(({ length }) => length);
  const last = widths.pop() ?? 0;
  return widths.length > 1 && widths.every((width) => width > last);
}

/**
 * Why a person should look at a file first. `known` is how many talks its source has here, and `sharer` is
 * another URL's source that writes the same ones.
 */
function findDoubt(report: Report, known: number, sharer: number | undefined): string | undefined {
  const { removed, created } = report.talks;
  if (sharer && removed > 0)
    return `It would remove ${removed} of the talks of "${report.source}", which source ${sharer} imports too`;
  if (removed > known / 2) return `It would remove ${removed} of the source's ${known} talks`;
  if (known > 0 && created > 0 && countKept(report) === 0)
    return `It has none of the source's ${known} talks, so it may be an error message or another programme`;
  const { preview = [] } = report;
  const isBare = preview.every((talk) => !talk.start_time && !talk.room && talk.speakers.length === 0);
  if (known === 0 && created > 0 && created <= FEW_TALKS && isBare)
    return `It has only "${preview.map(({ title }) => title).join('", "')}", with no time, room or speaker, so it may be an error message`;
  return undefined;
}

/** Imports a file that was fetched from a URL, unless a dry run of it looks like an accident. */
export async function importFromSource(
  database: Database,
  { bytes, id, memory, claimed, force }: Omit<SourceFile, "options">,
  options: ImportOptions,
  limits: ImportLimits,
): Promise<SourceOutcome<Report>> {
  const notes: Note[] = [];
  const read = await readProgramme(bytes, { ...options, limits, ...noting(notes) });
  checkCount(read.talks.length, limits);
  const programme = { ...read, digest: createHash("sha1").update(bytes).digest("base64url") };
  const run = (source: string | undefined, dryRun: boolean, keepDigest = false): Promise<Report> =>
    importProgramme(database, programme, { ...options, source, dryRun, keepDigest }, notes);

  // Only a source that the importer chose by itself shares its speakers with other sheets.
  const usual = await run(options.source, true);
  const titles = await titlesBySource(database);
  const rival = options.source || memory ? undefined : claimed.get(usual.source);
  const unclaimed = [...titles].filter(([source]) => !claimed.has(source));
  const isTakeover = titles.has(usual.source) && !rival;
  const name =
    options.source ??
    memory ??
    (isTakeover ? undefined : findEarlierImport(programme, unclaimed)) ??
    (rival ? `${usual.source} (source ${id})` : usual.source);
  const isUsual = name === usual.source;
  const trial = isUsual ? usual : await run(name, true);

  const isRepeat = rival && usual.talks.created + usual.talks.updated === 0 && trial.talks.created > 0;
  const isCutOff = trial.format === "csv" && endsInMidRow(bytes);
  const held =
    (isRepeat && `Source ${rival} has all of these talks already, so they would be here twice`) ||
    (isCutOff && "Its last row is shorter than the others, so the file may be cut off") ||
    findDoubt(trial, titles.get(name)?.length ?? 0, claimed.get(name));
  if (options.dryRun) return { report: trial };
  if (held && !force) return { report: trial, held };
  const report = await run(isUsual ? options.source : name, false, trial.changes.length === 0);
  return { report, memory: report.source };
}
