import { eq, sql } from "drizzle-orm";
import { QueryBuilder } from "drizzle-orm/sqlite-core";
import { keys } from "../../../db/auth/schema.ts";
import { type Caller, type Context, lookUp, type Scheme } from "../../index.ts";
import { sha256 } from "../secrets.ts";
import { bearerChallenge, bearerToken, invalidToken } from "./bearer.ts";

export const KEY_PREFIX = "hw_";

/** It is compiled once, since every request with a key runs it. */
const KEY_BY_HASH = new QueryBuilder()
  .select({ id: keys.id, name: keys.name, role: keys.role, scope: keys.scope, expires_at: keys.expires_at })
  .from(keys)
  .where(eq(keys.key_hash, sql.placeholder("hash")));
type Key = (typeof KEY_BY_HASH._.result)[number];

async function identify(token: string, { database }: Context): Promise<Caller> {
  const found = await lookUp<Key>(database, KEY_BY_HASH, { hash: sha256(token) });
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
