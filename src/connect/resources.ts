import type { Column as DrizzleColumn, Table as DrizzleTable } from "drizzle-orm";
import type * as v from "valibot";
import { declareService } from "../builder/declare/service.ts";
import type { FieldDefinition, ServiceDefinition } from "../builder/definition/types.ts";
import { belongsTo, type Database, hasMany, manyToMany, type Resource, type Rule } from "../index.ts";
import type { Column, Table } from "./catalogue.ts";
import { buildBeforeHook } from "./checks.ts";
import { columnSchema } from "./overlay/column-schema.ts";
import { describeService } from "./overlay/describe.ts";
import { allowedWrites, memberOf, type Plan, type Relation, usedTables, writableColumns } from "./plan.ts";
import { buildDrizzleTables, getColumn } from "./tables.ts";
import { sqliteValue } from "./values.ts";

/** What differs by dialect in declaring a resource. */
export interface Builders {
  tables(tables: Table[]): Map<Table, DrizzleTable>;
  value(column: Column): v.GenericSchema;
}

const SQLITE: Builders = { tables: buildDrizzleTables, value: sqliteValue };

function buildRelation(relation: Relation, keyTable: DrizzleTable | undefined): ReturnType<typeof belongsTo> {
  const column = (name: string): DrizzleColumn => getColumn(keyTable, name);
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

/** Declares a resource for each plan. `read` and `write` are the rules of a service that has no `access`. */
export function buildResources(
  database: Database,
  plans: Plan[],
  read: Rule,
  write: Rule,
  builders: Builders = SQLITE,
): Resource[] {
  const tables = builders.tables(usedTables(plans));
  return plans.map((plan) => {
    const { table, path } = plan;
    const service: ServiceDefinition = plan.service ?? describeService(plan);
    const writable = new Map(writableColumns(plan).map((found) => [memberOf(found.column), found]));
    const schemas = new Map<string, v.GenericSchema | undefined>();
    const fields = service.fields.flatMap((field): FieldDefinition | [] => {
      if (field.type === "relation") return field.hidden ? [] : field;
      const found = writable.get(field.name);
      if (!found) return { ...field, default: undefined };
      const { base, rest } = columnSchema(field, found, table, builders.value(found.column));
      schemas.set(field.name, base);
      return rest;
    });
    const options = table.columns.map((column) => [
      memberOf(column),
      {
        keep: writable.get(memberOf(column))?.keep ?? false,
        // The engine knows the form of a server's dates and times from their SQL type.
        ...(table.dialect !== "sqlite" && column.type !== "text" && { holds: undefined }),
      },
    ]);
    const relations = [...plan.relations].map(([name, relation]) => [
      name,
      buildRelation(relation, tables.get(relation.keyTable)),
    ]);
    const writes = allowedWrites(table);
    const isPossible = ([operation]: [string, unknown]): boolean => ["read", ...writes].includes(operation);
    const access = Object.fromEntries(Object.entries(service.access ?? {}).filter(isPossible));
    const name = plan.name === `tables:${table.name}` ? table.name : plan.name;
    return declareService(
      { plural: name, ...service, fields, access },
      {
        table: tables.get(table) as DrizzleTable,
        relations: Object.fromEntries(relations),
        baseSchema: (field) => (schemas.has(field.name) ? schemas.get(field.name) : null),
        verbatim: true,
        options: {
          path,
          aliases: [`tables/${encodeURIComponent(name)}`],
          database,
          fields: Object.fromEntries(options),
          before: buildBeforeHook(database, plan),
          ...(!service.access && {
            access: { read, ...Object.fromEntries(writes.map((operation) => [operation, write])) },
          }),
        },
      },
    );
  });
}
