import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

export const webhookTable = sqliteTable("hallway_webhooks", {
  id: integer().primaryKey({ autoIncrement: true }),
  url: text().notNull(),
  resources: text({ mode: "json" }).$type<string[]>(),
  paused: integer({ mode: "boolean" }).notNull().default(false),
  state: text({ enum: ["ok", "retrying", "failing", "gone"] })
    .notNull()
    .default("ok"),
  failing_since: text(),
  next_attempt_at: text(),
  /** How many attempts in a row have failed. */
  failures: integer().notNull().default(0),
  /** Signing needs the secret itself, so a hash would not do. */
  signing_secret: text().notNull(),
  old_secret: text(),
  old_secret_until: text(),
  /** The API's URL as the admin reached it, since a delivery has no request to take it from. */
  root: text().notNull(),
  /** The position in the change log up to which changes have been put in messages. */
  cursor: text().notNull(),
  /** The message that the receiver has yet to accept. The log keeps only a record's last change, so it could not be made again. */
  message: text({ mode: "json" }).$type<Message>(),
  created_at: text().notNull(),
  updated_at: text().notNull(),
});

export const deliveryTable = sqliteTable(
  "hallway_webhook_deliveries",
  {
    id: integer().primaryKey({ autoIncrement: true }),
    webhook_id: integer()
      .notNull()
      .references(() => webhookTable.id, { onDelete: "cascade" }),
    at: text().notNull(),
    message_id: text().notNull(),
    type: text({ enum: ["changes", "test"] }).notNull(),
    changes: integer().notNull(),
    ok: integer({ mode: "boolean" }).notNull(),
    status: integer(),
    error: text(),
    duration_ms: integer().notNull(),
    next_attempt_at: text(),
  },
  (table) => [index("hallway_webhook_deliveries_webhook").on(table.webhook_id)],
);

export type Webhook = typeof webhookTable.$inferSelect;
export type Attempt = Omit<typeof deliveryTable.$inferSelect, "id" | "webhook_id">;

/** What is sent. Every attempt has the same id and body. */
export interface Message {
  id: string;
  type: Attempt["type"];
  changes: number;
  body: string;
}

/** The columns of a webhook that has no failure to make up for. */
export const HEALTHY = { state: "ok", failures: 0, failing_since: null, next_attempt_at: null } as const;
