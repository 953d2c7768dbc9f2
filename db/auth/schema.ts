import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

const identity = {
  id: integer().primaryKey({ autoIncrement: true }),
  guid: text()
    .notNull()
    .$defaultFn(() => crypto.randomUUID()),
};
const timestamps = { created_at: text().notNull(), updated_at: text().notNull() };

export const userColumns = {
  ...identity,
  username: text().notNull().unique(),
  role: text().notNull(),
  /** An scrypt hash, or `outside` if the application checks the password. */
  password_hash: text().notNull(),
  /** Digest's hashes by algorithm, kept only while that scheme is on. */
  digest_hashes: text({ mode: "json" }).$type<Record<string, string>>(),
};

export const users = sqliteTable("auth_users", {
  ...userColumns,
  /** The application's record that is linked to this user, such as a speaker. */
  record_id: integer(),
  ...timestamps,
});

export const clients = sqliteTable("auth_clients", {
  ...identity,
  name: text().notNull(),
  client_id: text().notNull().unique(),
  /** The secret's SHA-256, or null for a public client. */
  secret_hash: text(),
  role: text(),
  redirect_uris: text({ mode: "json" }).$type<string[]>().notNull().default([]),
  public: integer({ mode: "boolean" }).notNull().default(false),
  ...timestamps,
});

export const keys = sqliteTable("auth_keys", {
  ...identity,
  name: text().notNull(),
  role: text().notNull(),
  scope: text(),
  expires_at: text(),
  /** The key's first characters, by which a person can recognise it. */
  prefix: text().notNull(),
  /** The key's SHA-256. */
  key_hash: text().notNull().unique(),
  ...timestamps,
});

/** One login. Its tokens carry its id, so deleting the row revokes them all. */
export const grants = sqliteTable(
  "auth_grants",
  {
    id: text().primaryKey(),
    user_id: integer().references(() => users.id, { onDelete: "cascade" }),
    client_id: text().references(() => clients.client_id, { onDelete: "cascade" }),
    scope: text().notNull(),
    /** It rises with each refresh. Only a refresh token of the current generation is accepted. */
    generation: integer().notNull().default(0),
    /** Unix seconds. */
    expires: integer().notNull(),
  },
  (table) => [index("auth_grants_user").on(table.user_id), index("auth_grants_expires").on(table.expires)],
);

/** Counters that expire: failed logins, guests' writes and Digest's used nonces. Revoked keys and clients are noted here too. */
export const counters = sqliteTable(
  "auth_counters",
  { name: text().primaryKey(), count: integer().notNull(), expires: integer().notNull() },
  (table) => [index("auth_counters_expires").on(table.expires)],
);

export const secrets = sqliteTable("auth_secrets", { name: text().primaryKey(), value: text().notNull() });
