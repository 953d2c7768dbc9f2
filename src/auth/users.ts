import { createHash } from "node:crypto";
import { sql } from "drizzle-orm";
import { secrets, users } from "../../db/auth/schema.ts";
import { type Caller, type Database, rows, statement } from "../index.ts";
import { type Config, REALM } from "./config.ts";
import { hashPassword, randomSecret } from "./secrets.ts";

/** A row of the users' table, as SQLite gives it. */
export interface User {
  id: number;
  username: string;
  role: string;
  record_id: number | null;
  password_hash: string;
  digest_hashes: string | null;
}

export const DIGESTS = { "SHA-256": "sha256", MD5: "md5" };

const BY_NAME = sql`select * from ${users} where username = ${sql.placeholder("username")}`;

export const findUser = async (database: Database, username: string): Promise<User | undefined> =>
  (await rows<User>(database, BY_NAME, { username }))[0];

export function callerOf(
  { link }: Config,
  user: Pick<User, "id" | "username" | "role" | "record_id">,
  more: Partial<Caller> = {},
): Caller {
  const claims = {
    user_id: user.id,
    username: user.username,
    ...(link && { [`${link.resource}_id`]: user.record_id }),
  };
  return { id: `user:${user.id}`, role: user.role, scopes: null, client: null, claims, ...more };
}

/** Digest's hashes are as good as the password to that scheme, so they exist only while it is on. */
export function digestHashes(
  { schemes }: Config,
  username: string,
  password: string,
): Record<string, string> | null {
  if (!schemes.includes("digest")) return null;
  const hash = (algorithm: string): string =>
    createHash(algorithm).update(`${username}:${REALM}:${password}`).digest("hex");
  return Object.fromEntries(Object.entries(DIGESTS).map(([name, algorithm]) => [name, hash(algorithm)]));
}

export const hasAdmin = async (database: Database, { roles }: Config): Promise<boolean> =>
  (await rows(database, sql`select 1 from ${users} where role = ${roles[0]} limit 1`)).length > 0;

async function makeFirstAdmin(database: Database, config: Config): Promise<void> {
  const password = config.adminPassword ?? (config.onAdminPassword && randomSecret(15));
  if (!password || (await hasAdmin(database, config))) return;
  const now = new Date().toISOString();
  const digests = JSON.stringify(digestHashes(config, "admin", password));
  const [made] = await database.write([
    statement(sql`insert into ${users} (guid, username, role, password_hash, digest_hashes, created_at, updated_at)
      values (${crypto.randomUUID()}, 'admin', ${config.roles[0]}, ${await hashPassword(password)}, nullif(${digests}, 'null'), ${now}, ${now})
      on conflict do nothing returning id`),
  ]);
  if (made?.length && !config.adminPassword) config.onAdminPassword?.(password);
}

async function storedSecret(database: Database): Promise<string> {
  const find = sql`select value from ${secrets} where name = 'signing'`;
  const make = sql`insert or ignore into ${secrets} values ('signing', ${randomSecret()})`;
  const found =
    (await rows(database, find))[0] ?? (await database.write([statement(make), statement(find)]))[1]?.[0];
  return found?.value as string;
}

/** Safe to run in many processes at once, and writes nothing once all is in place. */
export async function setUp(database: Database, config: Config): Promise<void> {
  config.signingKey = config.secret ?? (await storedSecret(database));
  await makeFirstAdmin(database, config);
  if (config.schemes.includes("digest") || config.secondary) return;
  if (
    (await rows(database, sql`select 1 from ${users} where digest_hashes is not null limit 1`)).length === 0
  )
    return;
  await database.write([statement(sql`update ${users} set digest_hashes = null`)]);
}
