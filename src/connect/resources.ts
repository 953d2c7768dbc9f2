import type { SQLiteColumn, SQLiteTable } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import {
  belongsTo,
  check,
  type Database,
  hasMany,
  manyToMany,
  type Resource,
  type Rule,
  resource,
} from "../index.ts";
import { buildBeforeHook } from "./checks.ts";
import type { Column, ColumnType } from "./introspect.ts";
import {
  embeddedRelations,
  memberName,
  type Plan,
  type Relation,
  searchableMembers,
  usedTables,
  writableColumns,
} from "./plan.ts";
import { buildDrizzleTables, getColumn } from "./tables.ts";

const fitsInt64 = (value: unknown): boolean =>
  typeof value === "number"
    ? Number.isSafeInteger(value)
    : /^-?\d{1,19}$/.test(String(value)) &&
      BigInt.asIntN(64, BigInt(String(value))) === BigInt(String(value));

const SCHEMAS: Record<ColumnType, v.GenericSchema> = {
  integer: v.pipe(
    v.union([v.number(), v.string()]),
    check<number | string>(
      "notDigits",
      fitsInt64,
      "Must be a whole number of 64 bits. Send one past 2^53 as text",
    ),
  ),
  // JSON has no infinity, so reads return SQLite's spelling of it, and writes accept that.
  real: v.union([v.number(), v.picklist(["9e999", "-9e999"])], "Must be a number"),
  text: v.string(),
  blob: v.pipe(v.string(), v.base64("Must be base64")),
  boolean: v.boolean(),
  any: v.union([v.string(), v.number()]),
};

function columnSchema({ type, choices, maxLength }: Column): v.GenericSchema {
  if (choices) return v.picklist(choices);
  return maxLength && type === "text" ? v.pipe(v.string(), v.maxLength(maxLength)) : SCHEMAS[type];
}

/** Declares a resource for each plan, as a developer would. */
export function buildResources(database: Database, plans: Plan[], read: Rule, write: Rule): Resource[] {
  const tables = buildDrizzleTables(usedTables(plans));
  function buildRelation(relation: Relation): ReturnType<typeof belongsTo> {
    const column = (name: string): SQLiteColumn => getColumn(tables.get(relation.keyTable), name);
    const { name } = relation.target;
    if (relation.kind === "manyToMany")
      return manyToMany(name, {
        from: column(relation.from),
        to: column(relation.to),
        readOnly: relation.readOnly,
      });
    if (relation.kind === "hasMany") return hasMany(name, column(relation.column));
    return belongsTo(name, column(relation.column), { checked: !relation.guessed });
  }
  return plans.map((plan) => {
    const { table, name, path } = plan;
    const writable = writableColumns(plan);
    const members = writable.map(({ column, required }) => [
      memberName(column.name),
      required ? columnSchema(column) : v.optional(columnSchema(column)),
    ]);
    const search = searchableMembers(plan);
    return resource({
      name,
      path,
      aliases: [`tables/${encodeURIComponent(table.name)}`],
      plural: table.name,
      description:
        table.keys.length > 0
          ? `The table ${table.name}`
          : `${table.name}, which has no key and so is read-only`,
      database,
      table: tables.get(table) as SQLiteTable,
      input: v.pipe(v.object(Object.fromEntries(members)), v.metadata({ trim: false })),
      fields: Object.fromEntries(writable.map(({ column, keep }) => [memberName(column.name), { keep }])),
      relations: Object.fromEntries(
        [...plan.relations].map(([key, relation]) => [key, buildRelation(relation)]),
      ),
      embed: embeddedRelations(plan),
      search: search.length > 0 ? search : undefined,
      access: { read, ...(table.keys.length > 0 && { create: write, update: write, delete: write }) },
      before: buildBeforeHook(database, plan),
    });
  });
}
