import { and, eq, exists, type SQL } from "drizzle-orm";
import { users } from "../../db/auth/schema.ts";
import { type Context, type DrizzleDatabase, guard, Problem, type Statement, statement } from "../index.ts";
import type { Config, Identity } from "./config.ts";
import { checkLimits, consume, type RateLimit, refund, resetGroup, toNetwork } from "./rate-limits.ts";
import { sha256, verifyPassword } from "./secrets.ts";
import { digestHashes, findUser, type User } from "./users.ts";

/** Stored in place of a hash, for an account whose password the application checks. */
const EXTERNAL_PASSWORD = "outside";
const MAX_CACHED_CHECKS = 1000;
export const FAILED_LOGINS = "failed logins";

/**
 * The limit for one account, then the limit for all accounts. Both count by address, so that
 * nobody can lock an account's owner out from elsewhere.
 */
export function loginLimits({ rateLimit }: Config, { address }: Context, username: string): RateLimit[] {
  if (rateLimit === false) return [];
  const network = toNetwork(address);
  return [
    { group: `login ${username}`, name: network, max: 10, windowSeconds: 900 },
    { group: "logins", name: network, max: 200, windowSeconds: 900 },
  ];
}

/** Forgets the failed logins to one account. */
export const liftOwnLockout = (db: DrizzleDatabase, username: string): Statement =>
  resetGroup(db, `login ${username}`);

/** Lets a user try again from any address. The counts against other single accounts stay. */
export const liftLockout = (db: DrizzleDatabase, username: string): Statement[] => [
  liftOwnLockout(db, username),
  resetGroup(db, "logins"),
];

/** Finds or creates the account of someone whom the application vouches for. It never takes over one that has a password. */
export async function upsertExternalUser(
  db: DrizzleDatabase,
  { username, role }: Identity,
): Promise<User | undefined> {
  const existing = await findUser(db, username);
  if (existing && existing.password_hash !== EXTERNAL_PASSWORD) return undefined;
  if (existing?.role === role) return existing;
  const now = new Date().toISOString();
  return db
    .insert(users)
    .values({ username, role, password_hash: EXTERNAL_PASSWORD, created_at: now, updated_at: now })
    .onConflictDoUpdate({
      target: users.username,
      set: { role, updated_at: now },
      setWhere: eq(users.password_hash, EXTERNAL_PASSWORD),
    })
    .returning()
    .get();
}

const hasSamePassword = ({ id, password_hash }: User): SQL | undefined =>
  and(eq(users.id, id), eq(users.password_hash, password_hash));

/** Fails a write if the user's password was changed after it was checked. */
export const passwordUnchanged = (db: DrizzleDatabase, user: User): Statement =>
  guard(
    exists(db.select({ id: users.id }).from(users).where(hasSamePassword(user))),
    {},
    () =>
      new Problem("bad-request", "The password has just been changed", {
        members: { error: "invalid_grant" },
      }),
  );

/**
 * The checks that have passed or are under way, by a digest of the stored hash and the password.
 * Basic sends the password with every request, and scrypt is slow on purpose.
 */
const passwordChecks = new Map<string, Promise<boolean>>();

async function cacheIfPassed(key: string, check: Promise<boolean>): Promise<boolean> {
  if (passwordChecks.size >= MAX_CACHED_CHECKS) passwordChecks.clear();
  passwordChecks.set(key, check);
  let passed = false;
  try {
    passed = await check;
    return passed;
  } finally {
    if (!passed) passwordChecks.delete(key);
  }
}

/** Digest's hashes can be computed only from the password, so a user who lacks them gets them at a login. */
function addDigestHashes(config: Config, db: DrizzleDatabase, user: User, password: string): Statement[] {
  const digest_hashes = user.digest_hashes ? null : digestHashes(config, user.username, password);
  return digest_hashes
    ? [statement(db.update(users).set({ digest_hashes }).where(hasSamePassword(user)))]
    : [];
}

async function findExternalUser(
  config: Config,
  context: Context,
  username: string,
  password: string,
): Promise<User | undefined> {
  const identity = await config.checkPassword?.(username, password, context);
  return identity && upsertExternalUser(context.db, identity);
}

/** The user with this name and password, if there is one. */
export async function logIn(
  config: Config,
  context: Context,
  username: string,
  password: string,
): Promise<User | undefined> {
  const { db } = context;
  const limits = loginLimits(config, context, username);
  await checkLimits(db, FAILED_LOGINS, limits);
  const stored = await findUser(db, username);
  const cacheKey = sha256(`${config.signingKey} ${stored?.password_hash} ${password}`);
  if (stored && (await passwordChecks.get(cacheKey)?.catch(() => false))) return stored;

  // The attempt is counted before the password is checked, so that guesses sent all at once are limited too.
  const isCorrect = await cacheIfPassed(
    cacheKey,
    consume(db, FAILED_LOGINS, limits).then(() => verifyPassword(password, stored?.password_hash)),
  );
  const user = isCorrect ? stored : await findExternalUser(config, context, username, password);
  if (!user) return undefined;

  // A success clears the account's failures, but takes only itself off the count for all accounts.
  const statements = limits.map((limit, index) => refund(db, limit, index === 0 ? limit.max : 1));
  if (isCorrect) statements.push(...addDigestHashes(config, db, user, password));
  // Logging in is no part of what the request writes, so plugins add nothing to this batch.
  await (db.shared ?? db).batch(statements);
  return user;
}
