import { type Table as DrizzleTable, getTableColumns } from "drizzle-orm";
import * as v from "valibot";
import { calls, recorded } from "../../builder/calls.ts";
import { array, format } from "../../builder/scaffold/code.ts";
import { expression } from "../../builder/scaffold/expression.ts";
import { LIBRARY } from "../../builder/scaffold/origins.ts";
import { declarationCode } from "../../builder/scaffold/service.ts";
import { SourceFile } from "../../builder/scaffold/source-file.ts";
import { anyone, type Resource, type Rule } from "../../index.ts";
import type { Column, ColumnType, Dialect } from "../catalogue.ts";
import { type Plan, usedTables } from "../plan.ts";
import { buildResources } from "../resources.ts";
import type { Source } from "../source.ts";
import { buildDrizzleTables } from "../tables.ts";
import { columnAccess, tableIdentifiers } from "./syntax.ts";

/** A project's columns have Drizzle's own types, so these are plainer than the schemas of `--connect`. */
const SCHEMAS: Record<ColumnType, v.GenericSchema> = {
  integer: v.pipe(v.number(), v.safeInteger()),
  real: v.number(),
  text: v.string(),
  blob: v.pipe(v.string(), v.base64()),
  boolean: v.boolean(),
  any: v.union([v.string(), v.number()]),
};

function columnValue({ type, sqlType, choices, maxLength }: Column, dialect: Dialect): v.GenericSchema {
  const isList = dialect !== "sqlite" && /\]$|^set\(/.test(sqlType);
  if (choices && !isList) return v.picklist(choices);
  if (dialect === "sqlite")
    return maxLength && type === "text" ? v.pipe(v.string(), v.maxLength(maxLength)) : SCHEMAS[type];
  if (type === "boolean") return SCHEMAS.boolean;
  // Only the call is written, so any schema can stand for its result.
  return recorded(`${dialect}Value`, (..._: unknown[]) => v.unknown())(sqlType, choices);
}

/** Leaves out what only `--connect` has: its aliases, and the hook that explains SQLite's refusals. */
function forProject(
  { aliases: _, before, database, path, ...resource }: Resource,
  dialect: Dialect,
): Resource {
  const made = before && calls.get(before);
  if (made) made.args = made.args.slice(0, 1);
  return {
    ...resource,
    ...(path !== resource.name && { path }),
    ...(dialect !== "sqlite" && { database }),
    ...(made && { before }),
  };
}

/** Generates the source of resources.ts from the declarations that `--connect` would serve. */
export function resourcesCode(source: Source, plans: Plan[], staff: Rule, publicRead: boolean): string {
  const { dialect, database } = source;
  const names = tableIdentifiers(usedTables(plans));
  const tables = (source.builders?.tables ?? buildDrizzleTables)([...names.keys()]);
  const file = new SourceFile(LIBRARY);
  const staffCode = format(["const staff = ", expression(staff, file)]);
  const know = (value: unknown, name: string): unknown => file.origins.set(value, { module: "", name });
  know(staff, "staff");
  know(database, "database");
  for (const [table, stem] of names) {
    const identifier = `${file.use("./tables.ts", "* as tables")}.${stem}Table`;
    know(tables.get(table), identifier);
    for (const column of Object.values(getTableColumns(tables.get(table) as DrizzleTable)))
      know(column, columnAccess(identifier, table, column.name));
  }
  const indent = dialect === "sqlite" ? "" : "  ";
  const stems = plans.map(({ table }) => names.get(table) as string);
  const declarations = buildResources(database, plans, publicRead ? anyone : staff, staff, {
    tables: () => tables,
    value: (column) => columnValue(column, dialect),
  }).map((resource, index) =>
    declarationCode(forProject(resource, dialect), stems[index] as string, file, { indent }),
  );
  const list = array(stems.map((stem) => `${stem}Resource`));
  if (dialect === "sqlite")
    return file.text(staffCode, ...declarations, format(["export const resources = ", list]));
  const code = `/** This takes the database as an argument, since a Worker knows it only at its first request. */
export function resources(database: ${file.use("hallway", "type Database")}) {
${[...declarations, format(["return ", list], indent)].join("\n\n")}
}`;
  return file.text(staffCode, code);
}
