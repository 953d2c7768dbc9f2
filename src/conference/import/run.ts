import { createHash } from "node:crypto";
import { type Database, retrying, type Statement } from "../../index.ts";
import { retime } from "../conference.ts";
import { describeConference } from "./about.ts";
import { Merge } from "./merge.ts";
import type { Zones } from "./place.ts";
import {
  checkCount,
  type Importing,
  type ImportLimits,
  type ImportOptions,
  type Programme,
  type Report,
  refusal,
  withTable,
} from "./programme.ts";
import { readProgramme } from "./read.ts";
import { recordsOf } from "./records.ts";
import { type Note, noting, reportOf } from "./report.ts";
import { chooseSource } from "./source.ts";
import { loadStanding, type Standing } from "./standing.ts";
import { warnOfStrangers } from "./strangers.ts";
import { zonesOf } from "./zones.ts";

/** Moves every talk to the conference's new zone by its wall clock. The merge then places the file's own. */
async function rezone(
  database: Database,
  { conference, others, talks }: Standing,
  { conference: zone }: Zones,
  { warn }: Importing,
): Promise<Statement[]> {
  if (!zone || zone === conference.timezone) return [];
  if (conference.timezone && others.length > talks.length)
    warn(
      "conference",
      `The talks that are not from this file keep their clock times in ${zone}. If they came from other files, import those again`,
    );
  return retime(database, zone, (message) => warn("conference", message));
}

function noTalks({ talks }: Programme, notes: Note[], { prune }: ImportOptions): Error {
  const losses = notes.filter(({ loss }) => loss).slice(0, 3);
  return refusal(
    [
      `The file has no talk${talks.length > 0 ? " with a title" : "s"}, so nothing was imported${prune ? " or removed" : ""}`,
      ...losses.map(({ where, message }) => `${where}: ${message}`),
    ].join(". "),
  );
}

async function attempt(
  database: Database,
  programme: Programme,
  options: ImportOptions,
  notes: Note[],
): Promise<Report> {
  const importing: Importing = { ...options, ...noting(notes) };
  options.progress?.("Comparing");
  const { name, siblings, partings } = await chooseSource(database, programme, importing);
  const standing = await loadStanding(database, name, siblings, partings.talks);
  const zones = zonesOf(programme, standing, importing);
  const records = recordsOf(programme, zones, importing);
  if (records.talks.length === 0) throw noTalks(programme, notes, options);
  const merge = new Merge(programme, records, standing, importing);
  warnOfStrangers(programme, merge.created, standing, importing);
  const statements = [
    ...partings.statements,
    ...(await rezone(database, standing, zones, importing)),
    ...describeConference(programme, standing, zones, importing),
    ...merge.statements(),
  ];
  if (!options.dryRun && statements.length > 0) {
    options.progress?.("Writing");
    await database.write([standing.unchanged, ...statements]);
  }
  const { dryRun } = options;
  return reportOf({ programme, source: name, dryRun, talks: records.talks, ledgers: merge, notes });
}

/** Merges a programme into the database in one batch, or with `dryRun` only says what that would do. */
export const importProgramme = (
  database: Database,
  programme: Programme,
  options: ImportOptions,
  earlier: Note[] = [],
): Promise<Report> =>
  withTable(programme.table, () => retrying(() => attempt(database, programme, options, [...earlier])));

export async function importFile(
  database: Database,
  bytes: Uint8Array<ArrayBuffer>,
  options: ImportOptions,
  limits: ImportLimits,
): Promise<Report> {
  const notes: Note[] = [];
  options.progress?.("Reading");
  const digest = createHash("sha1").update(bytes).digest("base64url");
  const programme = await readProgramme(bytes, { ...options, limits, ...noting(notes) });
  checkCount(programme.talks.length, limits);
  return importProgramme(database, { ...programme, digest }, options, notes);
}
