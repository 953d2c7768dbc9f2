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
import { checkReferrers } from "./referrers.ts";
import { type Note, noting, reportOf } from "./report.ts";
import { chooseSource } from "./source.ts";
import { loadStoredProgramme, type StoredProgramme } from "./stored-programme.ts";
import { warnOfStrangers } from "./strangers.ts";
import { zonesOf } from "./zones.ts";

/** Moves every talk to the conference's new zone by its wall clock. The merge then places the file's own. */
async function rezone(
  database: Database,
  { conference, others, talks }: StoredProgramme,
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
  const { name, siblings, splitOff } = await chooseSource(database, programme, importing);
  const stored = await loadStoredProgramme(database, name, siblings, splitOff.talks);
  const zones = zonesOf(programme, stored, importing);
  const records = recordsOf(programme, zones, importing);
  if (records.talks.length === 0) throw noTalks(programme, notes, options);
  const merge = new Merge(programme, records, stored, importing);
  warnOfStrangers(programme, merge.created, stored, importing);
  await checkReferrers(database, merge, importing);
  const statements = [
    ...splitOff.statements,
    ...(await rezone(database, stored, zones, importing)),
    ...describeConference(programme, stored, zones, importing),
    ...merge.statements(),
  ];
  const { dryRun } = options;
  const report = reportOf({ programme, source: name, dryRun, talks: records.talks, plans: merge, notes });
  if (!dryRun && statements.length > 0) {
    options.progress?.("Writing");
    options.beforeWriting?.(report);
    await database.write([stored.unchanged, ...statements]);
  }
  return report;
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
