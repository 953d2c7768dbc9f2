// What a backup does with the plugins' tables. Leases, idempotency keys and invitations mean nothing to other data, and stay out.
import { eq, getTableName, like, or, sql, type Table } from "drizzle-orm";
import { catalogue } from "../../db/system.ts";
import { INVITATIONS_TABLE } from "../auth/invitations/table.ts";
import { type Database, type DrizzleDatabase, ensureTables, type Statement, statement } from "../index.ts";
import { changedRows, entries, keptFiles } from "../plugins/history/tables.ts";
import { sourceTable } from "../plugins/sources/table.ts";
import { deliveryTable, webhookTable } from "../plugins/webhooks/tables.ts";

type Tables = Record<string, Record<string, string | number | null>[]>;

const HISTORY = [entries, changedRows, keptFiles];
const CARRIED = [...HISTORY, sourceTable, webhookTable, deliveryTable];

export const isHistory = (name: string): boolean => HISTORY.some((table) => getTableName(table) === name);
export const isPluginTable = (name: string): boolean => CARRIED.some((table) => getTableName(table) === name);

/** A new data folder has not been served yet, so no plugin has made its tables. */
export async function ensurePluginTables(database: Database, saved: Tables): Promise<void> {
  const needed = CARRIED.filter((table) => Object.hasOwn(saved, getTableName(table)));
  if (needed.length > 0) await ensureTables(...needed).setup?.(database);
}

/**
 * An idempotency key's reply would tell of a write that the restore has taken back, and an invitation's
 * ids could be someone else's afterwards.
 */
export async function forgetTransientRows(db: DrizzleDatabase): Promise<Statement[]> {
  const found = await db
    .select()
    .from(catalogue)
    .where(or(like(catalogue.name, "hallway_idempotency%"), eq(catalogue.name, INVITATIONS_TABLE)));
  return found
    .filter(({ type }) => type === "table")
    .map(({ name }) => statement(sql`delete from ${sql.identifier(name)}`));
}

const CALLING_OUT: { table: Table; label: string; paused: Record<string, number> }[] = [
  { table: sourceTable, label: "sources", paused: { paused: 1, claimed_until: 0 } },
  { table: webhookTable, label: "webhooks", paused: { paused: 1 } },
];

/** Pauses a backup's sources and webhooks, so that a copy of a server calls nobody unasked. The notes name them. */
export function pauseCalls(saved: Tables): { tables: Tables; notes: string[] } {
  const tables = { ...saved };
  const notes: string[] = [];
  for (const { table, label, paused } of CALLING_OUT) {
    const name = getTableName(table);
    const rows = saved[name];
    if (!rows) continue;
    tables[name] = rows.map((row) => ({ ...row, ...paused }));
    // Any other part of a URL may be a secret.
    const names = rows
      .filter((row) => !row.paused)
      .map(({ id, url }) => `${id} (${URL.parse(String(url))?.host})`);
    if (names.length > 0)
      notes.push(
        `These ${label} are now paused: ${names.join(", ")}. Resume them in the console, or PATCH "paused": false.`,
      );
  }
  return { tables, notes };
}
