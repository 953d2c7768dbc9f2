import { type SQL, sql } from "drizzle-orm";
import { imported, rooms, speakers, talks } from "../../../db/conference/schema.ts";
import { type Statement, statement } from "../../index.ts";
import { EACH, inChunks, insertAll, member, updateAll } from "../bulk.ts";
import { type Memory, mark } from "./memory.ts";
import type { Counts, Report } from "./programme.ts";
import type { Known } from "./standing.ts";

type Values = Record<string, unknown>;

const TABLES = { talk: talks, speaker: speakers, room: rooms };
const LISTED_CREATIONS = 20;

/** The values that the file has changed since last time, less those that the record has already. */
export function changedValues(
  values: Values,
  memory: Memory,
  { row, memory: before }: Pick<Known, "row" | "memory">,
): Values {
  const stored = (name: string, value: unknown): unknown =>
    typeof value === "object" && value !== null && typeof row[name] === "string"
      ? JSON.parse(row[name])
      : row[name];
  const changed = Object.entries(values).filter(
    ([name, value]) => memory[name] !== before[name] && mark(value) !== mark(stored(name, value)),
  );
  return Object.fromEntries(changed);
}

/** What an import does to the records of one kind. A new record is referred to as -1, -2 and so on. */
export class Ledger {
  readonly counts: Counts = { created: 0, updated: 0, unchanged: 0, removed: 0 };
  readonly changes: Report["changes"] = [];
  readonly removed = new Set<number>();
  readonly #kind: keyof typeof TABLES;
  readonly #now: string;
  readonly #created: Values[] = [];
  readonly #updated: Values[] = [];
  readonly #memories: { id: number; memory: Memory }[] = [];

  constructor(kind: keyof typeof TABLES, now: string) {
    this.#kind = kind;
    this.#now = now;
  }

  #note(change: keyof Counts, record: Values, fields?: string[]): void {
    if (++this.counts[change] > LISTED_CREATIONS && change === "created") return;
    if (change !== "unchanged")
      this.changes.push({ kind: this.#kind, change, name: String(record.name ?? record.title), fields });
  }

  create(values: Values, memory: Memory): number {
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
  update(known: Known, values: Values, memory: Memory, fields = Object.keys(values)): void {
    if (JSON.stringify(memory) !== JSON.stringify(known.memory))
      this.#memories.push({ id: known.id, memory });
    if (fields.length > 0) this.#updated.push({ id: known.id, ...values, updated_at: this.#now });
    this.#note(fields.length > 0 ? "updated" : "unchanged", { ...known.row, ...values }, fields);
  }

  remove({ id, row }: Known): void {
    this.removed.add(id);
    this.#note("removed", row);
  }

  /** The id in a row's member. New rows are counted back from the last, so they must be in by then. */
  idIn(name: string): SQL {
    const last = sql`(select max(id) from ${TABLES[this.#kind]})`;
    return sql`iif(${member(name)} < 0, ${last} - ${this.#created.length} - (${member(name)}), ${member(name)})`;
  }

  writes(source: string, special?: Record<string, SQL>): Statement[] {
    const table = TABLES[this.#kind];
    const remember = sql`insert or replace into ${imported} (kind, record_id, source, memory)
      select ${this.#kind}, ${this.idIn("id")}, ${source}, ${member("memory")} from ${EACH}`;
    return [
      ...updateAll(table, this.#updated, special),
      ...insertAll(table, this.#created, special),
      ...inChunks(remember, this.#memories),
    ];
  }

  removals(): Statement[] {
    if (this.removed.size === 0) return [];
    const table = TABLES[this.#kind];
    return [
      ...inChunks(sql`delete from ${table} where id in (select value from ${EACH})`, [...this.removed]),
      statement(
        sql`delete from ${imported} where kind = ${this.#kind} and record_id not in (select id from ${table})`,
      ),
    ];
  }
}
