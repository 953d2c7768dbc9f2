import { and, eq, gt, inArray, isNull, or, type SQL, sql, type Table } from "drizzle-orm";
import { clients, keys, users } from "../../../db/auth/schema.ts";
import type { Config } from "../config.ts";
import type { Invitation } from "./table.ts";

/** What invitations must know of the records that users are linked to. */
export interface LinkedRecords {
  table: Table;
  /** The roles, beside the administrator's, that may edit all of these records, and so may hand one over. */
  editors: readonly string[];
}

export interface InvitationConfig extends Config {
  linked?: LinkedRecords | undefined;
}

/** The roles that may invite someone to a role. */
export const invitersOf = ({ roles: [admin], link, linked }: InvitationConfig, role?: string): string[] =>
  link && role === link.role ? [admin, ...(linked?.editors ?? [])] : [admin];

/** Whether the maker of an invitation could still make it. An outside issuer's users cannot be looked up. */
function makerMayInvite(config: InvitationConfig, { maker, role }: Invitation): SQL {
  const roles = invitersOf(config, role);
  const [, kind, id = ""] = /^(user|key|client):(.*)/.exec(maker) ?? [];
  const exists = (table: Table, ...conditions: (SQL | undefined)[]): SQL =>
    sql`exists (select 1 from ${table} where ${and(...conditions)})`;
  if (kind === "user") return exists(users, eq(users.id, Number(id)), inArray(users.role, roles));
  if (kind === "client") return exists(clients, eq(clients.client_id, id), inArray(clients.role, roles));
  if (kind !== "key") return sql`1`;
  return exists(
    keys,
    eq(keys.id, Number(id)),
    inArray(keys.role, roles),
    or(isNull(keys.scope), sql`instr(${keys.scope}, 'admin') > 0`),
    or(isNull(keys.expires_at), gt(keys.expires_at, new Date().toISOString())),
  );
}

/** Whether what an invitation gives is still there, and still its maker's to give. */
export function isStillGiven(config: InvitationConfig, invitation: Invitation): SQL {
  const { role, record_id } = invitation;
  if (!config.roles.includes(role)) return sql`0`;
  const hasRecord =
    config.linked && record_id !== null
      ? sql`exists (select 1 from ${config.linked.table} where id = ${record_id})`
      : sql`1`;
  return sql`${makerMayInvite(config, invitation)} and ${hasRecord}`;
}
