import { createHash } from "node:crypto";
import { type Database, retrying, type Statement } from "../../index.ts";
import { retime } from "../conference.ts";
import { describeConference } from "./about.ts";
import { Merge } from "./merge.ts";
import { pairRecords } from "./pairing.ts";
import { noPause, type Pause, pause } from "./pause.ts";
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

/** A pause lets in edits, and one that touches the plan means another attempt. Later ones do not pause, so that one succeeds. */
const PAUSING_ATTEMPTS = 3;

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
  pause: Pause,
): Promise<Report> {
  const importing: Importing = { ...options, ...noting(notes) };
  options.progress?.("Comparing");
  await pause();
  const { name, siblings, splitOff } = await chooseSource(database, programme, importing);
  const stored = await loadStoredProgramme(database, name, siblings, splitOff.talks);
  await pause();
  const zones = zonesOf(programme, stored, importing);
  const records = await recordsOf(programme, zones, importing, pause);
  if (records.talks.length === 0) throw noTalks(programme, notes, options);
  const merge = new Merge(await pairRecords(programme, records, stored, pause), stored, importing);
  await merge.plan(programme, records, pause);
  warnOfStrangers(programme, merge.created, stored, importing);
  await checkReferrers(database, merge, importing);
  const statements = [
    ...splitOff.statements,
    ...(await rezone(database, stored, zones, importing)),
    ...describeConference(programme, stored, zones, importing),
    ...(await merge.statements(pause)),
  ];
  await pause();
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
export function importProgramme(
  database: Database,
  programme: Programme,
  options: ImportOptions,
  earlier: Note[] = [],
): Promise<Report> {
  let attempts = 0;
  const next = (): Promise<Report> =>
    attempt(database, programme, options, [...earlier], ++attempts > PAUSING_ATTEMPTS ? noPause : pause);
  return withTable(programme.table, () => retrying(next));
}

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
