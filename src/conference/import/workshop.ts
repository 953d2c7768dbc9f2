import { sql } from "drizzle-orm";
import { speakers, talks, talksSpeakers } from "../../../db/conference/schema.ts";
import { type Database, guard, Problem, type Row, retrying, statement } from "../../index.ts";
import { insertAll } from "../bulk.ts";
import { computeTimes, isDay, parseClock } from "../time.ts";
import { changedValues, ImportPlan, STAYS_DELETED } from "./import-plan.ts";
import { memoryOf } from "./last-import.ts";
import { type ImportOptions, type Report, refusal, textOf } from "./programme.ts";
import { checkReferrers } from "./referrers.ts";
import { type Note, noting, reportOf } from "./report.ts";
import { loadStoredProgramme, type StoredRecord } from "./stored-programme.ts";
import { Tidier } from "./tidy.ts";

const FORMAT = "workshop-sqlite";

type Values = Record<string, unknown>;

async function readTables(file: Database): Promise<Row[][]> {
  const queries = [
    sql`select id, name, title, company, url_company, twitter from speakers order by id`,
    sql`select id, title, abstract, day, start_time, end_time from talks order by id`,
    sql`select distinct talk_id, speaker_id from talks_speakers`,
  ];
  return file.read(queries.map((query) => statement(query))).catch((error: Error) => {
    throw refusal(
      `This is not the Apigility workshop's database (${error.message}). To serve any SQLite file, use hallway serve --connect`,
    );
  });
}

/** The database of the Apigility workshop. Its clients have links to its ids, so those are kept. */
export async function importWorkshop(
  database: Database,
  file: Database,
  options: ImportOptions,
): Promise<Report> {
  const [speakerRows = [], talkRows = [], pairs = []] = await readTables(file);
  const source = options.source ?? FORMAT;
  return retrying(async () => {
    const stored = await loadStoredProgramme(database, source);
    const notes: Note[] = [];
    const { warn, lose } = noting(notes);
    const deleted = new Set(options.restore ? [] : stored.deleted.map(({ id }) => id));
    const tidy = new Tidier(warn, undefined);
    const now = new Date().toISOString();
    const zone = stored.conference.timezone ?? "UTC";

    function speakerOf(row: Row, where: string): Values {
      const lines = ["name", "title", "company", "twitter"].map((name) => [
        name,
        tidy.line(where, name, textOf(row[name])),
      ]);
      return { ...Object.fromEntries(lines), url_company: tidy.url(where, textOf(row.url_company)) };
    }
    function talkOf(row: Row, where: string): Values {
      const read = (name: string, reader: (text: string) => string | undefined): string | null => {
        const text = textOf(row[name]);
        const value = text && reader(text);
        if (text && !value) lose(where, `The ${name} "${text}" cannot be read, and was left out`);
        return value || null;
      };
      const wall = {
        day: read("day", (text) => (isDay(text) ? text : undefined)),
        start_time: read("start_time", parseClock),
        end_time: read("end_time", parseClock),
      };
      return {
        title: tidy.line(where, "title", textOf(row.title)),
        abstract: tidy.prose(where, "abstract", textOf(row.abstract)),
        ...computeTimes(wall, zone),
      };
    }

    function merge(
      kind: "talk" | "speaker",
      rows: Row[],
      known: StoredRecord[],
      valuesOf: typeof talkOf,
    ): { plan: ImportPlan; fresh: number[]; ids: Set<unknown> } {
      const plan = new ImportPlan(kind, now, options.dryRun);
      const left = new Map(known.map((each) => [each.id, each]));
      const fresh: number[] = [];
      const ids = new Set<unknown>();
      for (const row of rows) {
        const [id, where] = [Number(row.id), `${kind} ${row.id}`];
        const values = valuesOf(row, where);
        const memory = memoryOf({ where, key: String(id), values });
        const before = left.get(id);
        if (!(kind === "talk" ? values.title : values.name) || !(id > 0))
          lose(where, "It has no name or no positive id, and was skipped");
        else if (kind === "talk" && deleted.has(id)) lose(where, STAYS_DELETED);
        else if (before) plan.update(before, changedValues(values, memory, before), memory);
        else fresh.push(plan.create({ id, ...values }, memory));
        if (left.delete(id) || fresh.at(-1) === id) ids.add(id);
      }
      if (options.prune) for (const each of left.values()) plan.remove(each);
      return { plan, fresh, ids };
    }

    const people = merge("speaker", speakerRows, stored.speakers, speakerOf);
    const sessions = merge("talk", talkRows, stored.talks, talkOf);
    const links = pairs.flatMap(({ talk_id, speaker_id }, position) => {
      const whole = sessions.ids.has(talk_id) && people.ids.has(speaker_id);
      if (!whole && !deleted.has(talk_id as number))
        lose(`talk ${talk_id}`, `Its link to speaker ${speaker_id} leads nowhere, and was skipped`);
      const isNew = sessions.fresh.includes(talk_id as number) || people.fresh.includes(speaker_id as number);
      return whole && isNew ? { talk_id, speaker_id, position } : [];
    });
    const taken = (table: typeof talks | typeof speakers, ids: number[]): ReturnType<typeof sql> =>
      sql`exists (select 1 from ${table} where id in (select value from json_each(${JSON.stringify(ids)})))`;
    const clash = (): Problem =>
      new Problem(
        "conflict",
        "The workshop's records keep their ids, and other records hold some of those. Import it into an empty data folder",
      );
    const free = guard(
      sql`not ${taken(talks, sessions.fresh)} and not ${taken(speakers, people.fresh)}`,
      {},
      clash,
    );
    const byKind = { talks: sessions.plan, speakers: people.plan, rooms: new ImportPlan("room", now) };
    await checkReferrers(database, byKind, noting(notes));
    const plans = [people.plan, sessions.plan];
    const writes = [
      ...plans.flatMap((plan) => plan.writes(source)),
      ...insertAll(talksSpeakers, links),
      ...plans.flatMap((plan) => plan.removals()),
    ];
    await database.write([stored.unchanged, free, ...(options.dryRun ? [] : writes)]);
    return reportOf({
      programme: { format: FORMAT },
      source,
      dryRun: options.dryRun,
      talks: [],
      plans: byKind,
      notes,
    });
  });
}
