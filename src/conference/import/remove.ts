import { sql } from "drizzle-orm";
import { imported } from "../../../db/conference/schema.ts";
import { type Database, Problem, retrying, rows, statement } from "../../index.ts";
import { Ledger } from "./ledger.ts";
import type { ImportOptions, Report } from "./programme.ts";
import { type Note, noting, reportOf } from "./report.ts";
import { type Known, loadStanding } from "./standing.ts";

async function checkExists(database: Database, source: string): Promise<void> {
  const found = await rows<{ source: string }>(
    database,
    sql`select distinct source from ${imported} order by source`,
  );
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
    const standing = await loadStanding(database, source);
    const now = new Date().toISOString();
    const [talks, speakers, rooms] = [
      new Ledger("talk", now),
      new Ledger("speaker", now),
      new Ledger("room", now),
    ];
    const notes: Note[] = [];
    const { warn } = noting(notes);
    for (const talk of standing.talks) {
      talks.remove(talk);
      if (talk.row.has_additions)
        warn(String(talk.row.title), "Its ratings and attachments are removed with it");
    }
    const staying = standing.others.filter(({ id }) => !talks.removed.has(id));
    const sweep = (ledger: Ledger, records: Known[], used: Set<number | null>): void => {
      for (const known of ledger.removeUnused(records, used))
        warn(String(known.row.name), "Kept for the talks that remain");
    };
    sweep(speakers, standing.speakers, new Set(staying.flatMap(({ id }) => standing.links.get(id) ?? [])));
    sweep(rooms, standing.rooms, new Set(staying.map(({ room_id }) => room_id)));
    if (!dryRun) {
      await database.write([
        standing.unchanged,
        ...[talks, speakers, rooms].flatMap((ledger) => ledger.removals()),
        statement(sql`delete from ${imported} where source = ${source}`),
      ]);
    }
    const ledgers = { talks, speakers, rooms };
    return reportOf({ programme: { format: "none" }, source, dryRun, talks: [], ledgers, notes });
  });
}
