import { sql } from "drizzle-orm";
import * as v from "valibot";
import { users } from "../../../db/auth/schema.ts";
import { type Action, action, authenticated, type Context, Problem, statement } from "../../index.ts";
import { type Config, SCOPES } from "../config.ts";
import { logIn, samePassword } from "../login.ts";
import { hashPassword } from "../secrets.ts";
import { digestHashes } from "../users.ts";
import { password } from "./common.ts";
import { endLogins } from "./user.ts";

const optionalText = v.nullable(v.string());
const Me = v.object({
  id: v.nullable(v.number()),
  subject: v.string(),
  username: optionalText,
  role: optionalText,
  scopes: v.array(v.string()),
  client: optionalText,
});

function describeCaller({ link }: Config, { caller, base }: Context): object {
  const { id, role, scopes, client, claims } = caller;
  const own = id?.startsWith("user:") ? claims : {};
  const record = link && claims[`${link.resource}_id`];
  const _links = {
    self: { href: `${base}/me` },
    ...(link &&
      typeof record === "number" && { [link.resource]: { href: `${base}/${link.resource}/${record}` } }),
  };
  const linked = link && { [`${link.resource}_id`]: record ?? null };
  return {
    id: own.user_id ?? null,
    subject: id,
    username: own.username ?? null,
    role,
    ...linked,
    scopes: scopes ?? SCOPES,
    client,
    _links,
  };
}

export const meAction = (config: Config): Action =>
  action({
    name: "me",
    description: "The caller",
    get: {
      summary: "See who is calling",
      access: authenticated,
      scope: null,
      produces: ["application/hal+json"],
      output: Me,
      handle: (context) => describeCaller(config, context),
    },
    patch: {
      summary: "Change your password",
      access: ({ id }) => id?.startsWith("user:") === true,
      produces: ["application/hal+json"],
      // A stolen token should not be enough to take an account.
      input: v.object({
        current_password: v.pipe(v.string(), v.metadata({ trim: false, format: "password" })),
        password,
      }),
      output: Me,
      async handle(context, { current_password, password }) {
        const user = await logIn(config, context, String(context.caller.claims.username), current_password);
        if (!user?.password_hash.startsWith("scrypt")) {
          const message = user ? "This account's password is kept elsewhere" : "This is not your password";
          throw new Problem("validation", "Failed Validation", {
            members: { validation_messages: { current_password: { notSame: message } } },
          });
        }
        const change = sql`update ${users} set password_hash = ${await hashPassword(password)}, updated_at = ${new Date().toISOString()},
          digest_hashes = nullif(${JSON.stringify(digestHashes(config, user.username, password))}, 'null') where id = ${user.id}`;
        await context.database.write([samePassword(user), statement(change), endLogins(user.id)]);
        return describeCaller(config, context);
      },
    },
  });
