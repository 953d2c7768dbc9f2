import { sql } from "drizzle-orm";
import { dropDerived } from "../engine/storage/sqlite/derived/install.ts";
import { foldCase } from "../engine/storage/sqlite/sql/tokens.ts";
import { type Database, type Statement, statement } from "../index.ts";
import type { Checked } from "./apply.ts";
import { tableLayout } from "./declare/layout.ts";
import { createTables } from "./migrate/tables.ts";
import { storeStatements } from "./store.ts";

export interface Rebuild {
  /** The built tables that there are afterwards. */
  tables: string[];
  statements: Statement[];
}

/** Drops the `old` built tables, and stores a definition with empty tables of its own, as a restore does. */
export async function planRebuild(
  database: Database,
  old: string[],
  { definition, hostResources }: Checked,
): Promise<Rebuild> {
  const services = definition.services.filter(({ table }) => table === undefined);
  const layouts = services.map((service) => tableLayout(service, hostResources));
  return {
    tables: layouts.flatMap(({ name, joins }) => [name, ...joins.map((join) => join.name)]),
    statements: [
      ...(await dropDerived(database, old.map(foldCase))),
      ...old.toReversed().map((name) => statement(sql`drop table ${sql.identifier(name)}`)),
      ...createTables(definition, hostResources),
      ...storeStatements(definition),
    ],
  };
}
