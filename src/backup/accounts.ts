import { getTableName } from "drizzle-orm";
import { clients, keys, users } from "../../db/auth/schema.ts";
import { revokedGuids } from "../auth/revoked.ts";
import type { DrizzleDatabase, Row } from "../index.ts";
import type { Snapshot } from "./snapshot.ts";

const CREDENTIALS = [
  { table: keys, label: "API keys" },
  { table: clients, label: "OAuth clients" },
];

const noteNaming = (text: string, rows: Row[] = []): string[] =>
  rows.length > 0 ? [`${text}: ${rows.map((row) => row.username ?? row.name).join(", ")}.`] : [];

/** The users of a backup whose password or role is not what it is here. */
async function findChangedUsers(db: DrizzleDatabase, saved: Row[]): Promise<Row[]> {
  const current = await db.select().from(users);
  const byGuid = new Map(current.map((user) => [user.guid, user]));
  // On a new server every user differs, which is not worth a note.
  if (!saved.some(({ guid }) => byGuid.has(String(guid)))) return [];
  return saved.filter(({ guid, password_hash, role }) => {
    const user = byGuid.get(String(guid));
    return user?.password_hash !== password_hash || user?.role !== role;
  });
}

/**
 * Removes from a snapshot its logins, and the keys and clients that were revoked here. The notes
 * tell the administrator how else the restore changes who has access.
 */
export async function reconcileAccounts(
  db: DrizzleDatabase,
  snapshot: Snapshot,
): Promise<{ snapshot: Snapshot; notes: string[] }> {
  const revoked = new Set(await revokedGuids(db));
  const tables: Snapshot["tables"] = { ...snapshot.tables, auth_grants: [] };
  const notes = ["Everyone must log in again."];
  for (const { table, label } of CREDENTIALS) {
    const name = getTableName(table);
    const current = await db.select({ guid: table.guid, updated_at: table.updated_at }).from(table);
    const updatedAt = new Map(current.map(({ guid, updated_at }) => [guid, updated_at]));
    const { dropped, kept = [] } = Object.groupBy(tables[name] ?? [], ({ guid }) =>
      revoked.has(String(guid)) ? "dropped" : "kept",
    );
    tables[name] = kept;
    const changed = kept.filter((row) => updatedAt.get(String(row.guid)) !== row.updated_at);
    notes.push(
      ...noteNaming(`These ${label} were revoked after the backup, and stay revoked`, dropped),
      ...noteNaming(`These ${label} work as they did at the backup; revoke any that should not`, changed),
    );
  }
  const changedUsers = await findChangedUsers(db, tables.auth_users ?? []);
  notes.push(
    ...noteNaming("These users are back to the password and role that they had at the backup", changedUsers),
  );
  return { snapshot: { ...snapshot, tables }, notes };
}
