import type { Database } from "../index.ts";
import type { Dialect, Table } from "./catalogue.ts";
import type { Builders } from "./resources.ts";
import type { ReadSchemaState } from "./schema-state.ts";

/** An open database of any dialect, with the means to read its schema. */
export interface Source {
  dialect: Dialect;
  database: Database & { close(): void | Promise<void> };
  /** What to call the database in public. It has no user, password or host. */
  label: string;
  readTables(warn: (message: string) => void): Promise<Table[]>;
  readSchemaState: ReadSchemaState;
  /** SQLite's are the default. */
  builders?: Builders;
}
