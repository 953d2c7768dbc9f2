import { eq } from "drizzle-orm";
import { imported } from "../../../db/conference/schema.ts";
import { type Database, drizzleOf, Problem, retrying, statement } from "../../index.ts";
import { ImportPlan } from "./import-plan.ts";
import type { ImportOptions, Report } from "./programme.ts";
import { checkReferrers } from "./referrers.ts";
import { type Note, noting, reportOf } from "./report.ts";
import { loadStoredProgramme, type StoredRecord } from "./stored-programme.ts";

async function checkExists(database: Database, source: string): Promise<void> {
  const found = await drizzleOf(database)
    .selectDistinct({ source: imported.source })
    .from(imported)
    .orderBy(imported.source);
  if (found.some((each) => each.source === source)) return;
  const names = found.map((each) => `"${each.source}"`).join(", ");
  throw new Problem(
    "not-found",
    `There is no source "${source}". ${names ? `The sources are ${names}` : "Nothing has been imported"}`,
  );
}

/** Removes a source's talks, and its speakers and rooms that no other talk has. The conference's own fields stay. */
export function removeSource(database: Database, source: string, { dryRun }: ImportOptions): Promise<Report> {
  return retrying(async () => {
    await checkExists(database, source);
    const stored = await loadStoredProgramme(database, source);
    const now = new Date().toISOString();
    const [talks, speakers, rooms] = [
      new ImportPlan("talk", now),
      new ImportPlan("speaker", now),
      new ImportPlan("room", now),
    ];
    const notes: Note[] = [];
    const { warn } = noting(notes);
    for (const talk of stored.talks) {
      talks.remove(talk);
      if (talk.row.has_additions)
        warn(String(talk.row.title), "Its ratings and attachments are removed with it");
    }
    const staying = stored.others.filter(({ id }) => !talks.removed.has(id));
    const sweep = (plan: ImportPlan, records: StoredRecord[], used: Set<number | null>): void => {
      for (const known of plan.removeUnused(records, used))
        warn(String(known.row.name), "Kept for the talks that remain");
    };
    sweep(speakers, stored.speakers, new Set(staying.flatMap(({ id }) => stored.links.get(id) ?? [])));
    sweep(
      rooms,
      stored.rooms,
      new Set(staying.flatMap(({ room_id, planned_room }) => [room_id, planned_room])),
    );
    const plans = { talks, speakers, rooms };
    await checkReferrers(database, plans, { warn });
    if (!dryRun) {
      await database.write([
        stored.unchanged,
        ...[talks, speakers, rooms].flatMap((plan) => plan.removals()),
        statement(drizzleOf(database).delete(imported).where(eq(imported.source, source))),
      ]);
    }
    return reportOf({ programme: { format: "none" }, source, dryRun, talks: [], plans, notes });
  });
}
