import { sql } from "drizzle-orm";
import { revokedGuids } from "../auth/revoked.ts";
import { type Database, type Row, rows } from "../index.ts";
import type { Snapshot } from "./snapshot.ts";

const CREDENTIALS = { auth_keys: "API keys", auth_clients: "OAuth clients" };

async function rowsByGuid(database: Database, table: string): Promise<Map<unknown, Row>> {
  const found = await rows(database, sql`select * from ${sql.identifier(table)}`);
  return new Map(found.map((row) => [row.guid, row]));
}

const note = (text: string, named: Row[] = []): string[] =>
  named.length > 0 ? [`${text}: ${named.map((row) => row.username ?? row.name).join(", ")}.`] : [];

/**
 * The snapshot without its logins, and without the keys and clients that were revoked here. The
 * notes name whatever else the restore changes about who has access.
 */
export async function settleAccess(
  database: Database,
  snapshot: Snapshot,
): Promise<{ snapshot: Snapshot; notes: string[] }> {
  const revoked = new Set<unknown>(await revokedGuids(database));
  const tables: Snapshot["tables"] = { ...snapshot.tables, auth_grants: [] };
  const notes = ["Everyone must log in again."];
  for (const [table, label] of Object.entries(CREDENTIALS)) {
    const current = await rowsByGuid(database, table);
    const { ended, kept = [] } = Object.groupBy(tables[table] ?? [], ({ guid }) =>
      revoked.has(guid) ? "ended" : "kept",
    );
    tables[table] = kept;
    const changed = kept.filter((row) => current.get(row.guid)?.updated_at !== row.updated_at);
    notes.push(
      ...note(`These ${label} were revoked after the backup, and stay revoked`, ended),
      ...note(`These ${label} work as they did at the backup; revoke any that should not`, changed),
    );
  }
  const users = await rowsByGuid(database, "auth_users");
  // On a new server every user is new, which needs no telling.
  if (tables.auth_users?.some(({ guid }) => users.has(guid))) {
    const changed = tables.auth_users.filter((user) =>
      ["password_hash", "role"].some((column) => users.get(user.guid)?.[column] !== user[column]),
    );
    notes.push(...note("These users are back to the password and role that they had at the backup", changed));
  }
  return { snapshot: { ...snapshot, tables }, notes };
}
