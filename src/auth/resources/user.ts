import { sql } from "drizzle-orm";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { grants, userColumns, users } from "../../../db/auth/schema.ts";
import {
  type Context,
  guard,
  Problem,
  type Resource,
  resource,
  type Statement,
  statement,
  type Write,
} from "../../index.ts";
import type { Config } from "../config.ts";
import { liftLockout } from "../login.ts";
import { hashPassword } from "../secrets.ts";
import { digestHashes } from "../users.ts";
import { administered, password } from "./common.ts";

export const endLogins = (id: unknown): Statement =>
  statement(sql`delete from ${grants} where user_id = ${id}`);

/** It runs after the change and in its batch, so two admins cannot remove each other at once. */
const anAdminRemains = ({ roles }: Config): Statement =>
  guard(
    sql`exists (select 1 from ${users} where role = ${roles[0]})`,
    {},
    () => new Problem("conflict", `The last ${roles[0]} cannot be removed or given another role`),
  );

async function checkLink(
  { link }: Config,
  { values, previous, fault }: Write,
  context: Context,
): Promise<void> {
  if (!link) return;
  const field = `${link.resource}_id`;
  const id = values[field];
  const after = { ...previous, ...values };
  if (typeof id === "number" && (await context.records(link.resource, `id=${id}`)).length === 0)
    fault(field, "noRecordFound", `There is no ${link.resource} with the id ${id}`);
  if (after.role === link.role && typeof after[field] !== "number")
    fault(field, "isEmpty", `A user with the role ${link.role} needs a ${field}`);
}

export function userResource(config: Config): Resource {
  const { link, roles } = config;
  const linked = link ? [`${link.resource}_id`] : [];
  // The same table as `users`, with the link's column under the application's name for it.
  const table = sqliteTable("auth_users", {
    ...userColumns,
    ...Object.fromEntries(linked.map((name) => [name, integer("record_id")])),
    created_at: text().notNull(),
    updated_at: text().notNull(),
  });
  const User = v.object({
    username: v.pipe(
      v.string(),
      v.maxLength(100),
      v.regex(/^[^:\s\p{Cc}]+( [^:\s\p{Cc}]+)*$/u, "Must have no colon or control character"),
      v.examples(["ada"]),
    ),
    password,
    role: v.picklist(roles),
    ...Object.fromEntries(
      linked.map((name) => [name, v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(1)))]),
    ),
  });
  const Existing = v.partial(User, ["password"]);
  return resource({
    name: "user",
    description: "The people who can log in",
    table,
    input: User,
    inputFor: { PUT: Existing, PATCH: Existing },
    hidden: ["password_hash", "digest_hashes"],
    ...administered(config),
    async before(write, context) {
      const { values, previous, input, operation, also } = write;
      if (previous?.role === roles[0] && (operation === "delete" || values.role))
        also(anAdminRemains(config));
      if (operation === "delete") return;
      await checkLink(config, write as Write, context);
      if (values.username) values.digest_hashes = null;
      if (typeof input.password !== "string") return;
      values.password_hash = await hashPassword(input.password);
      const username = String(values.username ?? previous?.username);
      values.digest_hashes = digestHashes(config, username, input.password);
      for (const each of liftLockout(username)) also(each);
      if (previous) also(endLogins(previous.id));
    },
  });
}
