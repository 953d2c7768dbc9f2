import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

/** A backup leaves this table out and a restore empties it, since the ids in it would then mean others. */
export const INVITATIONS_TABLE = "hallway_invitations";

export const invitationColumns = {
  id: integer().primaryKey({ autoIncrement: true }),
  name: text(),
  role: text().notNull(),
  expires_at: text().notNull(),
  invited_by: text().notNull(),
  /** The id of the caller who made it, such as `user:1`. */
  maker: text().notNull(),
  /** The token's SHA-256. */
  token_hash: text().notNull().unique(),
  created_at: text().notNull(),
};

/** The invitations that have not been used. Using or revoking one deletes its row. */
export const invitationTable = sqliteTable(INVITATIONS_TABLE, {
  ...invitationColumns,
  /** The application's record that the new user is linked to, such as a speaker. */
  record_id: integer(),
});

export type Invitation = typeof invitationTable.$inferSelect;
