import { eq, type SQL } from "drizzle-orm";
import { integer, sqliteTable } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { users } from "../../../db/auth/schema.ts";
import { type Caller, type Context, Problem, type Resource, resource, type Write } from "../../index.ts";
import { instant, linkEntries } from "../resources/common.ts";
import { checkLink } from "../resources/user.ts";
import { randomSecret, sha256 } from "../secrets.ts";
import { type InvitationConfig, invitersOf } from "./rights.ts";
import { INVITATIONS_TABLE, invitationColumns } from "./table.ts";

const DAY_MS = 24 * 3600 * 1000;
const USUAL_DAYS = 7;
const MAX_DAYS = 30;

const inDays = (days: number): string => new Date(Date.now() + days * DAY_MS).toISOString();

function checkExpiry({ values, fault }: Write): void {
  const expiry = String(values.expires_at);
  if (expiry <= inDays(0) || expiry > inDays(MAX_DAYS))
    fault("expires_at", "notBetween", `Must be within the next ${MAX_DAYS} days`);
}

async function checkRecord(config: InvitationConfig, write: Write, context: Context): Promise<void> {
  const { link } = config;
  if (!link) return;
  await checkLink(config, write, context);
  const field = `${link.resource}_id`;
  const id = write.values[field];
  if (typeof id !== "number") return;
  if (write.values.role !== link.role)
    return write.fault(field, "callbackValue", `Only the role ${link.role} has a ${field}`);
  if (await context.db.select({ id: users.id }).from(users).where(eq(users.record_id, id)).get())
    write.warn(field, `This ${link.resource} has an account already. The invitation makes another`);
}

export function invitationResource(config: InvitationConfig, name: string, path: string): Resource {
  const { link, roles } = config;
  const entries = linkEntries(config);
  // The same table, with the link's column under the application's name for it.
  const table = sqliteTable(INVITATIONS_TABLE, {
    ...invitationColumns,
    ...Object.fromEntries(Object.keys(entries).map((field) => [field, integer("record_id")])),
  });
  const mayInvite = ({ role }: Caller, to?: string): boolean => invitersOf(config, to).includes(role ?? "");
  const mayManage = (caller: Caller): boolean | SQL =>
    mayInvite(caller) || (link !== undefined && mayInvite(caller, link.role) && eq(table.role, link.role));

  return resource({
    name,
    path: path.slice(1),
    plural: "invitations",
    description: "Links by which someone makes an account, each of which works once",
    table,
    history: false,
    input: v.object({
      name: v.optional(v.pipe(v.string(), v.maxLength(300), v.examples(["Ada Example"]))),
      role: v.picklist(roles),
      ...entries,
      expires_at: v.optional(instant),
    }),
    hidden: ["maker", "token_hash"],
    fields: {
      name: { description: "Who it is for" },
      expires_at: {
        holds: "instant",
        description: `In ${USUAL_DAYS} days unless given, and in ${MAX_DAYS} at most`,
      },
    },
    reveals: {
      token: "Shown once, when the invitation is created",
      secret_url: "The link to send, which opens the console. It is shown once too",
    },
    scope: "admin",
    lists: false,
    access: { read: mayManage, create: (caller) => mayInvite(caller, link?.role), delete: mayManage },
    async before(write: Write, context) {
      const { operation, values, reveal } = write;
      const { caller, base } = context;
      if (operation !== "create") return;
      if (!mayInvite(caller, String(values.role)))
        throw new Problem("forbidden", `Only the role ${roles[0]} may invite to the role ${values.role}`);
      values.expires_at ??= inDays(USUAL_DAYS);
      checkExpiry(write);
      await checkRecord(config, write, context);
      const token = randomSecret();
      // A browser sends no fragment, so the token reaches no log on the way.
      Object.assign(reveal, { token, secret_url: `${base.replace(/\/v\d+$/, "")}/admin#join=${token}` });
      const invited_by = String(caller.claims.username ?? caller.claims.name ?? caller.id);
      Object.assign(values, { token_hash: sha256(token), maker: caller.id, invited_by });
    },
  });
}
