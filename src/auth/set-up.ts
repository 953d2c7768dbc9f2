import { eq, isNotNull } from "drizzle-orm";
import { secrets, users } from "../../db/auth/schema.ts";
import type { DrizzleDatabase } from "../index.ts";
import type { Config } from "./config.ts";
import { hashPassword, randomSecret } from "./secrets.ts";
import { digestHashes, hasAdmin } from "./users.ts";

async function findOrCreateSigningKey(db: DrizzleDatabase): Promise<string> {
  const stored = await db.select().from(secrets).where(eq(secrets.name, "signing")).get();
  if (stored) return stored.value;
  // If another process got there first, the update changes nothing and returns that process's key.
  const { value } = await db
    .insert(secrets)
    .values({ name: "signing", value: randomSecret() })
    .onConflictDoUpdate({ target: secrets.name, set: { name: "signing" } })
    .returning()
    .get();
  return value;
}

async function createFirstAdmin(db: DrizzleDatabase, config: Config): Promise<void> {
  const password = config.adminPassword ?? (config.onAdminPassword && randomSecret(15));
  if (!password || (await hasAdmin(db, config))) return;
  const now = new Date().toISOString();
  const created = await db
    .insert(users)
    .values({
      username: "admin",
      role: config.roles[0],
      password_hash: await hashPassword(password),
      digest_hashes: digestHashes(config, "admin", password),
      created_at: now,
      updated_at: now,
    })
    .onConflictDoNothing()
    .returning({ id: users.id });
  if (created.length > 0 && !config.adminPassword) config.onAdminPassword?.(password);
}

async function clearDigestHashes(db: DrizzleDatabase): Promise<void> {
  const hasHashes = isNotNull(users.digest_hashes);
  const found = await db.select({ id: users.id }).from(users).where(hasHashes).limit(1).get();
  if (found) await db.update(users).set({ digest_hashes: null });
}

/** It is safe to run in many processes at once, and writes nothing once all is in place. */
export async function setUp(db: DrizzleDatabase, config: Config): Promise<void> {
  config.signingKey = config.secret ?? (await findOrCreateSigningKey(db));
  await createFirstAdmin(db, config);
  if (!config.schemes.includes("digest") && !config.secondary) await clearDigestHashes(db);
}
