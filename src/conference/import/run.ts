import { sql } from "drizzle-orm";
import { imported, conference as table } from "../../../db/conference/schema.ts";
import { type Database, retrying, type Statement, statement, type Warning } from "../../index.ts";
import { updateAll } from "../bulk.ts";
import { retime } from "../conference.ts";
import { mark } from "./memory.ts";
import { Merge } from "./merge.ts";
import { zonesOf } from "./place.ts";
import {
  checkCount,
  type Importing,
  type ImportLimits,
  type ImportOptions,
  type Programme,
  type Report,
  refusal,
} from "./programme.ts";
import { readProgramme } from "./read.ts";
import { recordsOf } from "./records.ts";
import { loadStanding, type Standing } from "./standing.ts";
import { Tidier } from "./tidy.ts";

const MAX_WARNINGS = 1000;

/** The file fills in what the conference lacks, and later changes only what it gave itself. */
function describeConference(
  { conference: about }: Programme,
  standing: Standing,
  timezone: string | null,
  source: string,
  { warn }: Importing,
): Statement[] {
  const { conference, conferenceMemory: before } = standing;
  const tidy = new Tidier(warn, undefined);
  const given = {
    title: tidy.line("conference", "title", about.title),
    acronym: tidy.line("conference", "acronym", about.acronym),
    url: tidy.url("conference", about.url),
    day_change: about.day_change ?? null,
  };
  const memory = Object.fromEntries(Object.entries(given).map(([name, value]) => [name, mark(value)]));
  const values: Record<string, unknown> = timezone === conference.timezone ? {} : { timezone };
  for (const name of Object.keys(given) as (keyof typeof given)[]) {
    const untouched =
      mark(conference[name]) === (before[name] ?? "") ||
      conference[name] === null ||
      (name === "day_change" && !conference.timezone && conference[name] === "04:00");
    if (given[name] && given[name] !== conference[name] && memory[name] !== before[name] && untouched)
      values[name] = given[name];
  }
  const changed =
    Object.keys(values).length > 0
      ? [{ id: conference.id, ...values, updated_at: new Date().toISOString() }]
      : [];
  const remember = sql`insert or replace into ${imported} (kind, record_id, source, memory) values ('conference', ${conference.id}, ${source}, ${JSON.stringify(memory)})`;
  return [...updateAll(table, changed), ...(mark(memory) === mark(before) ? [] : [statement(remember)])];
}

function capped(warnings: Warning[]): Warning[] {
  const more = warnings.length - MAX_WARNINGS;
  return more > 0
    ? [...warnings.slice(0, MAX_WARNINGS), { where: "file", message: `There are ${more} more warnings` }]
    : warnings;
}

/** Merges a programme into the database in one batch, or with `dryRun` only says what that would do. */
export function importProgramme(
  database: Database,
  programme: Programme,
  options: ImportOptions,
  earlier: Warning[] = [],
): Promise<Report> {
  const { format, conference, columns } = programme;
  const source =
    options.source ??
    programme.source ??
    [format, conference.acronym ?? conference.title].filter(Boolean).join(":");
  return retrying(async () => {
    const warnings = [...earlier];
    const importing: Importing = {
      ...options,
      warn: (where, message) => void warnings.push({ where, message }),
      lose: (where, message) => void warnings.push({ where, message }),
    };
    options.progress?.("Comparing");
    const standing = await loadStanding(database, source);
    const zones = zonesOf(programme, standing.conference, importing);
    const records = recordsOf(programme, zones, importing);
    if (records.talks.length === 0 && (options.prune || programme.talks.length > 0)) {
      throw refusal(
        `The file has no talk with a title, so nothing was ${options.prune ? "imported or removed" : "imported"}`,
      );
    }
    if (records.talks.length === 0) importing.warn("file", "The file has no talks");
    const merge = new Merge(records, standing, importing);
    const rezoned =
      zones.conference && zones.conference !== standing.conference.timezone
        ? await retime(database, zones.conference, (message) => importing.warn("conference", message))
        : [];
    const statements = [
      ...rezoned,
      ...describeConference(programme, standing, zones.conference, source, importing),
      ...merge.statements(source),
    ];
    if (!options.dryRun && statements.length > 0) {
      options.progress?.("Writing");
      await database.write([standing.unchanged, ...statements]);
    }
    const { talks, speakers, rooms } = merge;
    const changes = [...talks.changes, ...speakers.changes, ...rooms.changes];
    return {
      format,
      source,
      dry_run: options.dryRun ?? false,
      talks: talks.counts,
      speakers: speakers.counts,
      rooms: rooms.counts,
      changes,
      columns,
      warnings: capped(warnings),
    };
  });
}

export async function importFile(
  database: Database,
  bytes: Uint8Array<ArrayBuffer>,
  options: ImportOptions,
  limits: ImportLimits,
): Promise<Report> {
  const warnings: Warning[] = [];
  options.progress?.("Reading");
  const programme = await readProgramme(bytes, {
    ...options,
    limits,
    warn: (where, message) => void warnings.push({ where, message }),
    lose: (where, message) => void warnings.push({ where, message }),
  });
  checkCount(programme.talks.length, limits);
  return importProgramme(database, programme, options, warnings);
}
