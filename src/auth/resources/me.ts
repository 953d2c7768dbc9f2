import { eq } from "drizzle-orm";
import * as v from "valibot";
import { users } from "../../../db/auth/schema.ts";
import { type Action, action, authenticated, type Context, Problem } from "../../index.ts";
import { type Config, SCOPES } from "../config.ts";
import { logIn, passwordUnchanged } from "../login.ts";
import { hashPassword } from "../secrets.ts";
import { revokeUserGrants } from "../tokens.ts";
import { digestHashes } from "../users.ts";
import { password } from "./common.ts";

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
  const userClaims = id?.startsWith("user:") ? claims : {};
  const record = link && claims[`${link.resource}_id`];
  const _links = {
    self: { href: `${base}/me` },
    ...(link &&
      typeof record === "number" && { [link.resource]: { href: `${base}/${link.resource}/${record}` } }),
  };
  const linked = link && { [`${link.resource}_id`]: record ?? null };
  return {
    id: userClaims.user_id ?? null,
    subject: id,
    username: userClaims.username ?? null,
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
      // The current password is asked for, so that a stolen token is not enough to take over the account.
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
        const { db } = context;
        const changes = {
          password_hash: await hashPassword(password),
          digest_hashes: digestHashes(config, user.username, password),
          updated_at: new Date().toISOString(),
        };
        await db.batch([
          passwordUnchanged(db, user),
          db.update(users).set(changes).where(eq(users.id, user.id)),
          revokeUserGrants(db, user.id),
        ]);
        return describeCaller(config, context);
      },
    },
  });
