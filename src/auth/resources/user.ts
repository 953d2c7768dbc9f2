import { eq, exists } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { userColumns, users } from "../../../db/auth/schema.ts";
import {
  type Context,
  type DrizzleDatabase,
  guard,
  Problem,
  type Resource,
  resource,
  type Statement,
  type Write,
} from "../../index.ts";
import type { Config } from "../config.ts";
import { liftLockout } from "../login.ts";
import { hashPassword } from "../secrets.ts";
import { revokeUserGrants } from "../tokens.ts";
import { digestHashes } from "../users.ts";
import { adminOnly, linkEntries, password, username } from "./common.ts";

/** It runs after the change and in its batch, so two admins cannot remove each other at once. */
const anAdminRemains = (db: DrizzleDatabase, { roles }: Config): Statement =>
  guard(
    exists(db.select({ id: users.id }).from(users).where(eq(users.role, roles[0]))),
    {},
    () => new Problem("conflict", `The last ${roles[0]} cannot be removed or given another role`),
  );

export async function checkLink(
  { link }: Config,
  { values, previous, fault }: Write,
  context: Context,
): Promise<void> {
  if (!link) return;
  const field = `${link.resource}_id`;
  const id = values[field];
  const merged = { ...previous, ...values };
  if (typeof id === "number" && (await context.records(link.resource, `id=${id}`)).length === 0)
    fault(field, "noRecordFound", `There is no ${link.resource} with the id ${id}`);
  if (merged.role === link.role && typeof merged[field] !== "number")
    fault(field, "isEmpty", `A user with the role ${link.role} needs a ${field}`);
}

export function userResource(config: Config): Resource {
  const { roles } = config;
  const linkFields = Object.keys(linkEntries(config));
  // The same table as `users`, with the link's column under the application's name for it.
  const table = sqliteTable("auth_users", {
    ...userColumns,
    ...Object.fromEntries(linkFields.map((name) => [name, integer("record_id")])),
    created_at: text().notNull(),
    updated_at: text().notNull(),
  });
  const User = v.object({
    username,
    password,
    role: v.picklist(roles),
    ...linkEntries(config),
  });
  const Existing = v.partial(User, ["password"]);
  return resource({
    name: "user",
    history: false,
    description: "The people who can log in",
    table,
    input: User,
    inputFor: { PUT: Existing, PATCH: Existing },
    hidden: ["password_hash", "digest_hashes"],
    ...adminOnly(config),
    async before(write, context) {
      const { values, previous, input, operation, also } = write;
      const mayRemoveAdmin = previous?.role === roles[0] && (operation === "delete" || values.role);
      if (mayRemoveAdmin) also(anAdminRemains(context.db, config));
      if (operation === "delete") return;
      await checkLink(config, write, context);
      // Digest's hashes cover the username, so a new name makes them useless.
      if (values.username) values.digest_hashes = null;
      if (typeof input.password !== "string") return;
      values.password_hash = await hashPassword(input.password);
      const username = String(values.username ?? previous?.username);
      values.digest_hashes = digestHashes(config, username, input.password);
      also(...liftLockout(context.db, username));
      if (previous) also(revokeUserGrants(context.db, previous.id));
    },
  });
}
