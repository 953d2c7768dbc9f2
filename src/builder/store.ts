import { type SQL, sql } from "drizzle-orm";
import { DEFINITION_REVISION } from "../engine/storage/sqlite/change-log/read.ts";
import { raw } from "../engine/storage/statement.ts";
import { type Database, rows, type Statement, statement } from "../index.ts";
import type { Definition } from "./definition/types.ts";

/** A random name that each save gives to the document. It is null until the first. */
export type Revision = string | null;

export interface Stored {
  revision: Revision;
  definition: Definition;
}

export const NOTHING_STORED: Stored = { revision: null, definition: { services: [] } };

const READ = sql`select ${DEFINITION_REVISION} as revision, document from hallway_definition`;
const SAVE = sql`insert or replace into hallway_definition values (1, ${sql.placeholder("document")})`;

export async function readStored(database: Database): Promise<Stored> {
  const [isMade] = await rows(database, sql`select 1 from sqlite_master where name = 'hallway_definition'`);
  const [row] = isMade ? await rows<{ revision: Revision; document: string }>(database, READ) : [];
  return row ? { revision: row.revision, definition: JSON.parse(row.document) } : NOTHING_STORED;
}

/** Saves a document under a new revision, which every process that serves the database then follows. */
export const storeStatements = (
  definition: Definition,
  revision: string = crypto.randomUUID(),
): Statement[] => [
  raw("create table if not exists hallway_definition (id integer primary key, document text not null)"),
  statement(SAVE, { document: JSON.stringify(definition) }),
  statement(sql`insert or replace into hallway_state values ('definition', ${revision})`),
];

export const isAtRevision = (revision: Revision): SQL => sql`${DEFINITION_REVISION} is ${revision}`;

/** A revision as an entity tag has it, without the quotes. */
export const tagOf = (revision: Revision): string => revision ?? "none";
