import type { Column as DrizzleColumn, Table as DrizzleTable } from "drizzle-orm";
import * as v from "valibot";
import {
  belongsTo,
  type Database,
  hasMany,
  manyToMany,
  type Resource,
  type Rule,
  resource,
} from "../index.ts";
import type { Column, Table } from "./catalogue.ts";
import { buildBeforeHook } from "./checks.ts";
import {
  allowedWrites,
  describeTable,
  embeddedRelations,
  memberName,
  type Plan,
  type Relation,
  searchableMembers,
  usedTables,
  writableColumns,
} from "./plan.ts";
import { buildDrizzleTables, getColumn } from "./tables.ts";
import { sqliteValue } from "./values.ts";

/** What differs by dialect in declaring a resource. */
export interface Builders {
  tables(tables: Table[]): Map<Table, DrizzleTable>;
  value(column: Column): v.GenericSchema;
}

const SQLITE: Builders = { tables: buildDrizzleTables, value: sqliteValue };

/** Declares a resource for each plan, as a developer would. */
export function buildResources(
  database: Database,
  plans: Plan[],
  read: Rule,
  write: Rule,
  builders: Builders = SQLITE,
): Resource[] {
  const tables = builders.tables(usedTables(plans));
  function buildRelation(relation: Relation): ReturnType<typeof belongsTo> {
    const column = (name: string): DrizzleColumn => getColumn(tables.get(relation.keyTable), name);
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
      required ? builders.value(column) : v.optional(builders.value(column)),
    ]);
    const kept = writable.filter(({ keep }) => keep).map(({ column }) => column);
    const fields = table.columns.map((column) => [
      memberName(column.name),
      { keep: kept.includes(column), ...(column.description && { description: column.description }) },
    ]);
    const search = searchableMembers(plan);
    return resource({
      name,
      path,
      aliases: [`tables/${encodeURIComponent(table.name)}`],
      plural: table.name,
      description: describeTable(table),
      database,
      table: tables.get(table) as DrizzleTable,
      input: v.pipe(v.object(Object.fromEntries(members)), v.metadata({ trim: false })),
      fields: Object.fromEntries(fields),
      relations: Object.fromEntries(
        [...plan.relations].map(([key, relation]) => [key, buildRelation(relation)]),
      ),
      embed: embeddedRelations(plan),
      search: search.length > 0 ? search : undefined,
      access: { read, ...Object.fromEntries(allowedWrites(table).map((name) => [name, write])) },
      before: buildBeforeHook(database, plan),
    });
  });
}
