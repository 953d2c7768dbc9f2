import { type SQL, sql } from "drizzle-orm";
import { imported, rooms, speakers, talks } from "../../../db/conference/schema.ts";
import type { Statement } from "../../index.ts";
import { CHUNK_ROWS, inChunks, insertAll, member, updateAll } from "../bulk.ts";
import { type LastImport, mark } from "./last-import.ts";
import { mergeTranslations } from "./merge-translations.ts";
import type { Counts, Report } from "./programme.ts";
import type { StoredRecord } from "./stored-programme.ts";

type Values = Record<string, unknown>;

const TABLES = { talk: talks, speaker: speakers, room: rooms };
const LISTED_CREATIONS = 20;

export const STAYS_DELETED = "It was deleted here, and stays deleted. --restore brings it back";

/** The values that the file has changed since last time, less those that the record has already. */
export function changedValues(
  values: Values,
  memory: LastImport,
  { row, memory: before }: Pick<StoredRecord, "row" | "memory">,
): Values {
  const stored = (name: string, value: unknown): unknown =>
    typeof value === "object" && value !== null && typeof row[name] === "string"
      ? JSON.parse(row[name])
      : row[name];
  const changed = Object.entries(values).filter(
    ([name, value]) =>
      name !== "translations" && memory[name] !== before[name] && mark(value) !== mark(stored(name, value)),
  );
  const fields = Object.fromEntries(changed);
  const translations = mergeTranslations(values, { row, memory: before }, fields);
  return translations === undefined ? fields : { ...fields, translations };
}

/** What an import does to the records of one kind. A new record is referred to as -1, -2 and so on. */
export class ImportPlan {
  readonly counts: Counts = { created: 0, updated: 0, unchanged: 0, removed: 0 };
  readonly changes: Report["changes"] = [];
  readonly removed = new Set<number>();
  readonly #kind: keyof typeof TABLES;
  readonly #now: string;
  readonly #listed: number;
  readonly #forgotten: number[] = [];
  readonly #created: Values[] = [];
  readonly #updated: Values[] = [];
  readonly #memories: { id: number; memory: LastImport }[] = [];

  /** A dry run names every record that it would create, and an import only the first. */
  constructor(kind: keyof typeof TABLES, now: string, dryRun = false) {
    this.#listed = dryRun ? Number.POSITIVE_INFINITY : LISTED_CREATIONS;
    this.#kind = kind;
    this.#now = now;
  }

  #note(change: keyof Counts, record: Values, fields?: string[]): void {
    if (++this.counts[change] > this.#listed && change === "created") return;
    if (change !== "unchanged")
      this.changes.push({ kind: this.#kind, change, name: String(record.name ?? record.title), fields });
  }

  create(values: Values, memory: LastImport): number {
    const count = this.#created.push({
      guid: crypto.randomUUID(),
      ...values,
      created_at: this.#now,
      updated_at: this.#now,
    });
    const id = (values.id as number | undefined) ?? -count;
    this.#memories.push({ id, memory });
    this.#note("created", values);
    return id;
  }

  /** `fields` names what changes to a person. With none, the record is unchanged. */
  update(known: StoredRecord, values: Values, memory: LastImport, fields = Object.keys(values)): void {
    this.remember(known, memory);
    if (fields.length > 0) this.#updated.push({ id: known.id, ...values, updated_at: this.#now });
    this.#note(fields.length > 0 ? "updated" : "unchanged", { ...known.row, ...values }, fields);
  }

  remember({ id, memory: before }: StoredRecord, memory: LastImport): void {
    if ([...Object.keys(memory), "translations"].some((name) => memory[name] !== before[name]))
      this.#memories.push({ id, memory });
  }

  /** Drops the memory of a record that was deleted here. */
  forget({ id }: StoredRecord): void {
    this.#forgotten.push(id);
  }

  remove({ id, row }: StoredRecord): void {
    this.removed.add(id);
    this.#note("removed", row);
  }

  /** Removes those of the records that are not `used`, and gives the others. */
  removeUnused(records: StoredRecord[], used: Set<number | null>): StoredRecord[] {
    for (const known of records) if (!used.has(known.id)) this.remove(known);
    return records.filter(({ id }) => used.has(id));
  }

  /** The id in a row's member. New rows are counted back from the last, so they must be in by then. */
  idIn(name: string): SQL {
    const last = sql`(select max(id) from ${TABLES[this.#kind]})`;
    return sql`iif(${member(name)} < 0, ${last} - ${this.#created.length} - (${member(name)}), ${member(name)})`;
  }

  writes(source: string, special?: Record<string, SQL>): Statement[] {
    const table = TABLES[this.#kind];
    const remember = sql`insert or replace into ${imported} (kind, record_id, source, memory)
      select ${this.#kind}, ${this.idIn("id")}, ${source}, ${member("memory")} from ${CHUNK_ROWS}`;
    return [
      ...this.#forgetting(this.#forgotten),
      ...updateAll(table, this.#updated, special),
      ...insertAll(table, this.#created, special),
      ...inChunks(remember, this.#memories),
    ];
  }

  #forgetting(ids: number[]): Statement[] {
    return inChunks(
      sql`delete from ${imported} where kind = ${this.#kind} and record_id in (select value from ${CHUNK_ROWS})`,
      ids,
    );
  }

  removals(): Statement[] {
    const ids = [...this.removed];
    return [
      ...inChunks(sql`delete from ${TABLES[this.#kind]} where id in (select value from ${CHUNK_ROWS})`, ids),
      ...this.#forgetting(ids),
    ];
  }
}
