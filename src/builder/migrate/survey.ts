import { sql } from "drizzle-orm";
import { guard } from "../../engine/storage/sqlite/guard.ts";
import { raw } from "../../engine/storage/statement.ts";
import type { Database, SqlValue, Statement } from "../../index.ts";
import type { Effects, Harm } from "./effects.ts";
import type { FieldPair, ServicePair } from "./pairs.ts";

/** A pass over one column. `table` is a quoted name, and `value` is SQL. */
export interface Scan {
  table: string;
  value: string;
  visit(id: number, value: SqlValue): void;
}

/** About how much one query reads. A Worker has little memory, but may also make only 50 queries. */
const PAGE_BYTES = 6_000_000;
const ROW_BYTES = 32;

/** The next rows that fit in a number of bytes, or the first alone. */
const page = ({ table, value }: Scan, after: number, bytes: number): Statement =>
  raw(`select id, value from (select id, ${value} as value from ${table} where id > ${after} order by id)
    where id <= (select max(id) from (select id, sum(size) over (order by id) - size as start from (
      select id, ${ROW_BYTES} + coalesce(length(cast(${value} as blob)), 0) as size from ${table}
      where id > ${after} order by id limit ${Math.ceil(bytes / ROW_BYTES)})) where start < ${bytes})
    order by id`);

/**
 * Differs after any write through the API, since that sets `updated_at`. SQLite has no hash function, so
 * for writes in plain SQL it takes each value's length and three of its characters.
 */
function fingerprint({ table, value }: Scan): string {
  const stamp = "cast(julianday(updated_at) * 86400000 as integer) % 1000000007";
  const sample = `length(${value}) + 3 * unicode(${value}) + 5 * unicode(substr(${value}, -1))
    + 7 * unicode(substr(${value}, length(${value}) / 2 + 1))`;
  return `select json_array(count(*), max(id), sum(${stamp}), sum((id % 1009 + 1) * (${sample}))) from ${table}`;
}

/** Reads what a change needs to know of the stored data, and guards the change against later writes. */
export class Survey {
  readonly #effects: Effects;
  readonly #facts: { query: string; isGuarded: boolean; use?(found: SqlValue): void }[] = [];
  readonly #scans: Scan[] = [];
  readonly #guards: Statement[] = [];

  constructor(effects: Effects) {
    this.#effects = effects;
  }

  /** Guards the change with a value that was read elsewhere. */
  expect(query: string, value: SqlValue): void {
    this.#guards.push(guard(sql`(${sql.raw(query)}) is ${value}`));
  }

  /** Counts a harm in SQL. What `drop` allows needs no guard, so a busy table does not hold it up. */
  count(subject: ServicePair | FieldPair, harm: Harm, query: string): void {
    const use = (found: SqlValue): void => this.#effects.add(subject, harm, Number(found));
    this.#facts.push({ query, isGuarded: !this.#effects.allows(subject), use });
  }

  scan(scan: Scan): void {
    this.#facts.push({ query: fingerprint(scan), isGuarded: true });
    this.#scans.push(scan);
  }

  /** Runs the reads and returns the guards. The facts come first, so that they also cover the pages. */
  async run(database: Database): Promise<Statement[]> {
    if (this.#facts.length === 0) return this.#guards;
    const results = await database.read(this.#facts.map(({ query }) => raw(`select (${query}) as found`)));
    for (const [index, { query, isGuarded, use }] of this.#facts.entries()) {
      const found = results[index]?.[0]?.found ?? null;
      use?.(found);
      if (isGuarded) this.expect(query, found);
    }
    let cursors = this.#scans.map((scan) => ({ scan, after: Number.MIN_SAFE_INTEGER }));
    while (cursors.length > 0) {
      const bytes = PAGE_BYTES / cursors.length;
      const pages = await database.read(cursors.map(({ scan, after }) => page(scan, after, bytes)));
      cursors = cursors.flatMap(({ scan }, index) => {
        const rows = pages[index] ?? [];
        for (const { id, value } of rows) scan.visit(Number(id), value ?? null);
        return rows.length > 0 ? { scan, after: Number(rows.at(-1)?.id) } : [];
      });
    }
    return this.#guards;
  }
}
