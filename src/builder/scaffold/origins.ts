import { getTableColumns, type Table } from "drizzle-orm";
import { memberAccess } from "../../connect/scaffold/syntax.ts";
import { anyone, authenticated } from "../../index.ts";
import * as fields from "../fields.ts";
import type { Origin } from "./source-file.ts";

const exportsOf = (module: string, values: object): [unknown, Origin][] =>
  Object.entries(values).map(([name, value]) => [value, { module, name }]);

/** The rules, validators and hooks that a project imports from Hallway. */
export const LIBRARY = [
  ...exportsOf("hallway", { anyone, authenticated }),
  ...exportsOf("hallway/fields", fields),
];

/** The origins of a table and of each of its columns. */
export const tableOrigins = (table: Table, module: string, name: string): [unknown, Origin][] => [
  [table, { module, name }],
  ...Object.entries(getTableColumns(table)).map(([key, column]): [unknown, Origin] => [
    column,
    { module, name, member: memberAccess(key) },
  ]),
];
