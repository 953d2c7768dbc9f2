import { sql } from "drizzle-orm";
import { users } from "../../db/auth/schema.ts";
import { type Context, guard, Problem, type Statement, statement } from "../index.ts";
import type { Config, Identity } from "./config.ts";
import { checkLimits, type Limit, lift, networkOf, refund, spend } from "./limits.ts";
import { isPassword, sha256 } from "./secrets.ts";
import { digestHashes, findUser, type User } from "./users.ts";

/** In place of a hash, for an account whose password the application checks. */
const OUTSIDE = "outside";
export const FAILED_LOGINS = "failed logins";

/** Both go by the address, so that nobody can lock an account's owner out from elsewhere. */
export function loginLimits({ rateLimit }: Config, { address }: Context, username: string): Limit[] {
  const from = networkOf(address);
  const limits = [
    { group: `login ${username}`, name: from, most: 10, window: 900 },
    { group: "logins", name: from, most: 200, window: 900 },
  ];
  return rateLimit === false ? [] : limits;
}

/** Lets a user try again from anywhere. Other accounts' own counts stay. */
export const liftLockout = (username: string): Statement[] => [lift(`login ${username}`), lift("logins")];

/** The account for someone whom the application vouches for. It never takes over one with a password. */
export async function adopt({ database }: Context, { username, role }: Identity): Promise<User | undefined> {
  const known = await findUser(database, username);
  if (known && (known.role === role || known.password_hash !== OUTSIDE))
    return known.password_hash === OUTSIDE ? known : undefined;
  const now = new Date().toISOString();
  const [made] = await database.write([
    statement(sql`insert into ${users} (guid, username, role, password_hash, created_at, updated_at)
      values (${crypto.randomUUID()}, ${username}, ${role}, ${OUTSIDE}, ${now}, ${now})
      on conflict (username) do update set role = ${role}, updated_at = ${now} where password_hash = ${OUTSIDE} returning *`),
  ]);
  return made?.[0] as unknown as User | undefined;
}

/**
 * Checks that have passed or are under way, by the digest of the stored hash and the password.
 * Basic sends the password with every request, and scrypt is slow on purpose.
 */
const checks = new Map<string, Promise<boolean>>();

/** The user with this name and password. An attempt counts before it is judged, so a burst gains nothing. */
export async function logIn(
  config: Config,
  context: Context,
  username: string,
  password: string,
): Promise<User | undefined> {
  const { database } = context;
  const limits = loginLimits(config, context, username);
  await checkLimits(database, FAILED_LOGINS, limits);
  let user = await findUser(database, username);
  const mark = sha256(`${config.signingKey} ${user?.password_hash} ${password}`);
  if (user && (await checks.get(mark)?.catch(() => false))) return user;

  const check = spend(database, FAILED_LOGINS, limits).then(() => isPassword(password, user?.password_hash));
  if (checks.size >= 1000) checks.clear();
  checks.set(mark, check);
  const passed = await check.catch((error: unknown) => {
    checks.delete(mark);
    throw error;
  });
  if (!passed) {
    checks.delete(mark);
    const identity = await config.checkPassword?.(username, password, context);
    user = identity && (await adopt(context, identity));
  }
  if (!user) return undefined;
  const after = limits.map((limit, index) => refund(limit, index === 0 ? limit.most : 1));
  const hashes = passed && !user.digest_hashes && digestHashes(config, username, password);
  if (hashes)
    after.push(
      statement(
        sql`update ${users} set digest_hashes = ${JSON.stringify(hashes)} where id = ${user.id} and password_hash = ${user.password_hash}`,
      ),
    );
  if (after.length > 0) await database.write(after);
  return user;
}

/** Stops a login that was checked against a password which has been changed meanwhile. */
export const samePassword = ({ id, password_hash }: User): Statement =>
  guard(
    sql`exists (select 1 from ${users} where id = ${id} and password_hash = ${password_hash})`,
    {},
    () =>
      new Problem("bad-request", "The password has just been changed", {
        members: { error: "invalid_grant" },
      }),
  );
