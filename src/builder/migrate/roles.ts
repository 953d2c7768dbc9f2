import { sql } from "drizzle-orm";
import { clients, keys, users } from "../../../db/auth/schema.ts";
import { type Database, rows } from "../../index.ts";

/** Says who is left with a role that goes. They keep it, so that naming it again gives their rights back. */
export async function describeLostRoles(database: Database, roles: string[]): Promise<string[]> {
  if (roles.length === 0) return [];
  const held = await rows<{ role: string; count: number }>(
    database,
    sql`select role, count(*) as count
      from (select role from ${users} union all select role from ${keys} union all select role from ${clients})
      where role in ${roles} group by role`,
  );
  return held.map(({ role, count }) => {
    const holders = count === 1 ? "1 user, key or client keeps" : `${count} users, keys or clients keep`;
    return `${holders} the role ${role}, which no longer grants anything.`;
  });
}
