import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

const record = {
  id: integer().primaryKey({ autoIncrement: true }),
  guid: text()
    .notNull()
    .$defaultFn(() => crypto.randomUUID()),
};
const stamps = { created_at: text().notNull(), updated_at: text().notNull() };

export const userColumns = {
  ...record,
  username: text().notNull().unique(),
  role: text().notNull(),
  /** scrypt. */
  password_hash: text().notNull(),
  /** Digest's hashes by algorithm, kept only while that scheme is on. */
  digest_hashes: text({ mode: "json" }).$type<Record<string, string>>(),
};

export const users = sqliteTable("auth_users", {
  ...userColumns,
  /** The application's record that stands for this user, such as a speaker. */
  record_id: integer(),
  ...stamps,
});

export const clients = sqliteTable("auth_clients", {
  ...record,
  name: text().notNull(),
  client_id: text().notNull().unique(),
  /** SHA-256. Null for a public client. */
  secret_hash: text(),
  role: text(),
  redirect_uris: text({ mode: "json" }).$type<string[]>().notNull().default([]),
  public: integer({ mode: "boolean" }).notNull().default(false),
  ...stamps,
});

export const keys = sqliteTable("auth_keys", {
  ...record,
  name: text().notNull(),
  role: text().notNull(),
  scope: text(),
  expires_at: text(),
  /** The key's first characters, to tell it by. */
  prefix: text().notNull(),
  /** SHA-256. */
  key_hash: text().notNull().unique(),
  ...stamps,
});

/** One login. Every token that stems from it names it, and dies when the row goes. */
export const grants = sqliteTable(
  "auth_grants",
  {
    id: text().primaryKey(),
    user_id: integer().references(() => users.id, { onDelete: "cascade" }),
    client_id: text().references(() => clients.client_id, { onDelete: "cascade" }),
    scope: text().notNull(),
    /** How many refresh tokens it has given. Only the last is good. */
    generation: integer().notNull().default(0),
    /** Unix seconds. */
    expires: integer().notNull(),
  },
  (table) => [index("auth_grants_user").on(table.user_id), index("auth_grants_expires").on(table.expires)],
);

/** Counts that lapse: failed logins, anonymous writes, and Digest's spent nonces. */
export const counters = sqliteTable(
  "auth_counters",
  { name: text().primaryKey(), count: integer().notNull(), expires: integer().notNull() },
  (table) => [index("auth_counters_expires").on(table.expires)],
);

export const secrets = sqliteTable("auth_secrets", { name: text().primaryKey(), value: text().notNull() });
