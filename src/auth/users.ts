import { createHash } from "node:crypto";
import { eq, sql } from "drizzle-orm";
import { users } from "../../db/auth/schema.ts";
import type { Caller, DrizzleDatabase } from "../index.ts";
import { preparedOnce } from "../prepared-once.ts";
import { type Config, REALM } from "./config.ts";

export type User = typeof users.$inferSelect;

/** Digest's names for its algorithms, each with Node's name. */
export const DIGESTS = { "SHA-256": "sha256", MD5: "md5" };

const userQuery = preparedOnce((db) =>
  db
    .select()
    .from(users)
    .where(eq(users.username, sql.placeholder("username")))
    .prepare(),
);

export const findUser = (db: DrizzleDatabase, username: string): Promise<User | undefined> =>
  userQuery(db).get({ username });

export async function hasAdmin(db: DrizzleDatabase, { roles: [adminRole] }: Config): Promise<boolean> {
  const admin = await db.select({ id: users.id }).from(users).where(eq(users.role, adminRole)).limit(1).get();
  return admin !== undefined;
}

export function toCaller(
  { link }: Config,
  user: { id: number } & Pick<User, "record_id"> & Record<"username" | "role", string | null>,
  overrides: Partial<Caller> = {},
): Caller {
  const claims = {
    user_id: user.id,
    username: user.username,
    ...(link && { [`${link.resource}_id`]: user.record_id }),
  };
  return { id: `user:${user.id}`, role: user.role, scopes: null, client: null, claims, ...overrides };
}

/** Whoever has these hashes can log in with Digest, so they are stored only while that scheme is on. */
export function digestHashes({ schemes }: Config, username: string, password: string): User["digest_hashes"] {
  if (!schemes.includes("digest")) return null;
  const hash = (algorithm: string): string =>
    createHash(algorithm).update(`${username}:${REALM}:${password}`).digest("hex");
  return Object.fromEntries(Object.entries(DIGESTS).map(([name, algorithm]) => [name, hash(algorithm)]));
}
