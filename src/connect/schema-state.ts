import type { Database } from "../index.ts";

/** The length of the DDL is included because a replaced file may have the same `schema_version`. */
const SCHEMA_STATE = {
  sql: "select schema_version || ' ' || (select total(length(sql)) from sqlite_master) as state from pragma_schema_version",
  params: [],
};

/** Gives a value that changes when the schema does. `isSuspect` says that a request has just failed. */
export type ReadSchemaState = (isSuspect?: boolean) => Promise<unknown>;

export const readSqliteState = async (database: Database): Promise<unknown> =>
  (await database.read([SCHEMA_STATE]))[0]?.[0]?.state;
