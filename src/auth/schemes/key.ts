import { sql } from "drizzle-orm";
import { keys } from "../../../db/auth/schema.ts";
import { type Caller, type Context, lookUp, type Scheme } from "../../index.ts";
import { sha256 } from "../secrets.ts";
import { bearerChallenge, bearerToken, invalidToken } from "./bearer.ts";

export const KEY_PREFIX = "hw_";

const BY_HASH = sql`select id, name, role, scope, expires_at from ${keys} where key_hash = ${sql.placeholder("hash")}`;

async function identify(token: string, { database }: Context): Promise<Caller> {
  const found = await lookUp<typeof keys.$inferSelect>(database, BY_HASH, { hash: sha256(token) });
  if (!found) throw invalidToken("The key is not known, or has been revoked");
  if (found.expires_at && Date.parse(found.expires_at) <= Date.now())
    throw invalidToken("The key has expired");
  return {
    id: `key:${found.id}`,
    role: found.role,
    scopes: found.scope?.split(" ") ?? null,
    client: null,
    claims: { name: found.name },
  };
}

/** API keys, sent as bearer tokens. */
export const key = (): Scheme => ({
  name: "key",
  authenticate(context) {
    const token = bearerToken(context);
    return token?.startsWith(KEY_PREFIX) ? identify(token, context) : undefined;
  },
  challenge: bearerChallenge,
  describe: () => ({ type: "http", scheme: "bearer", description: "An API key, or an access token" }),
});
