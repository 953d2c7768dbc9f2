import { sql } from "drizzle-orm";
import {
  check as constraint,
  customType,
  primaryKey,
  type SQLiteColumn,
  type SQLiteTable,
  sqliteTable,
} from "drizzle-orm/sqlite-core";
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
  rows,
  type Write,
} from "../../index.ts";
import type { Column, ColumnType, Table } from "./introspect.ts";
import { embedsOf, type Plan, type Relation, searchedOf, tablesOf, writableOf } from "./plan.ts";

type Drizzled = SQLiteTable & Record<string, SQLiteColumn>;

const fitsInt64 = (value: unknown): boolean =>
  typeof value === "number"
    ? Number.isSafeInteger(value)
    : /^-?\d{1,19}$/.test(String(value)) &&
      BigInt.asIntN(64, BigInt(String(value))) === BigInt(String(value));

const RULES: Record<ColumnType, v.GenericSchema> = {
  integer: v.pipe(
    v.union([v.number(), v.string()]),
    check<number | string>(
      "notDigits",
      fitsInt64,
      "Must be a whole number of 64 bits. Send one past 2^53 as text",
    ),
  ),
  real: v.number(),
  text: v.string(),
  blob: v.pipe(v.string(), v.base64("Must be base64")),
  boolean: v.boolean(),
  any: v.union([v.string(), v.number()]),
};

function ruleOf({ type, choices, maxLength }: Column): v.GenericSchema {
  if (choices) return v.picklist(choices);
  return maxLength && type === "text" ? v.pipe(v.string(), v.maxLength(maxLength)) : RULES[type];
}

/** Custom columns, since SQLite lets any column hold any value, and the engine reads these with that in mind. */
function drizzled({ name, columns, keys, picksKey, checks }: Table): Drizzled {
  const built = columns.map((column) => {
    const fromDriver = (value: unknown): unknown =>
      column.type === "boolean" && (value === 0 || value === 1) ? value === 1 : value;
    let builder = customType<{ data: unknown }>({ dataType: () => column.type, fromDriver })(column.name);
    if (column.notNull) builder = builder.notNull();
    if (column.unique) builder = builder.unique();
    if (keys.includes(column.name) ? picksKey : column.fallback)
      builder = builder.default(sql.raw(column.fallback ?? "null"));
    return [column.name, builder] as const;
  });
  const extras = (
    table: Record<string, SQLiteColumn>,
  ): ReturnType<typeof primaryKey | typeof constraint>[] => [
    ...(keys.length > 0 ? [primaryKey({ columns: keys.map((key) => table[key]) as [SQLiteColumn] })] : []),
    ...checks.map((each) => constraint(each.name, sql.raw(each.condition))),
  ];
  return sqliteTable(name, Object.fromEntries(built), extras) as unknown as Drizzled;
}

/** SQLite does not say which foreign key failed, so those that no relation checks are checked here. */
async function checkOtherKeys(
  database: Database,
  { otherKeys }: Plan,
  { values, previous, fault }: Write,
): Promise<void> {
  const row = { ...previous, ...values };
  for (const { from, table, to } of otherKeys) {
    if (!from.some((name) => name in values) || from.some((name) => (row[name] ?? null) === null)) continue;
    const keys =
      to.length > 0
        ? to
        : (await rows(database, sql`select name from pragma_table_info(${table}) where pk order by pk`)).map(
            ({ name }) => String(name),
          );
    const alike = sql.join(
      keys.map((key, index) => sql`${sql.identifier(key)} = ${row[from[index] as string]}`),
      sql` and `,
    );
    if ((await rows(database, sql`select 1 from ${sql.identifier(table)} where ${alike}`)).length > 0)
      continue;
    for (const name of from) fault(name, "noRecordFound", `There is no such row in ${table}`);
  }
}

/** Declares a resource for each plan, as a developer would. */
export function resourcesOf(database: Database, plans: Plan[], read: Rule, write: Rule): Resource[] {
  const tables = new Map(tablesOf(plans).map((table) => [table, drizzled(table)]));
  function declared(relation: Relation): ReturnType<typeof belongsTo> {
    const column = (name: string): SQLiteColumn => tables.get(relation.holder)?.[name] as SQLiteColumn;
    const { name } = relation.target;
    if (relation.kind === "manyToMany")
      return manyToMany(name, {
        from: column(relation.from),
        to: column(relation.to),
        readOnly: relation.readOnly,
      });
    return (relation.kind === "belongsTo" ? belongsTo : hasMany)(name, column(relation.column));
  }
  return plans.map((plan) => {
    const { table, name, path } = plan;
    const writable = writableOf(plan);
    const search = searchedOf(plan);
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
      input: v.object(
        Object.fromEntries(
          writable.map(({ column, required }) => [
            column.name,
            required ? ruleOf(column) : v.optional(ruleOf(column)),
          ]),
        ),
      ),
      fields: Object.fromEntries(writable.map(({ column, keep }) => [column.name, { keep }])),
      relations: Object.fromEntries([...plan.relations].map(([key, relation]) => [key, declared(relation)])),
      embed: embedsOf(plan),
      search: search.length > 0 ? search : undefined,
      access: { read, ...(table.keys.length > 0 && { create: write, update: write, delete: write }) },
      before: plan.otherKeys.length > 0 ? (change) => checkOtherKeys(database, plan, change) : undefined,
    });
  });
}
