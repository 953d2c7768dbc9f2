import { sql } from "drizzle-orm";
import { type Database, rows, type Write } from "../index.ts";
import type { Column, ForeignKey } from "./catalogue.ts";
import { memberOf, type Plan } from "./plan.ts";

/** SQLite's error does not say which foreign key failed, so the key is checked first to name the field. */
async function checkForeignKey(
  database: Database,
  { table: { columns }, service }: Plan,
  { table, to, ...key }: ForeignKey,
  { values, previous, fault }: Write,
): Promise<void> {
  const from = key.from.flatMap((name) => columns.filter((column) => column.name === name).map(memberOf));
  const row = new Map(Object.entries({ ...previous, ...values }));
  const isWritten = from.some((name) => Object.hasOwn(values, name));
  const hasNull = from.some((name) => (row.get(name) ?? null) === null);
  if (!isWritten || hasNull) return;
  const matches = from.map((name, index) => sql`${sql.identifier(to[index] as string)} = ${row.get(name)}`);
  const found = await rows(
    database,
    sql`select 1 from ${sql.identifier(table)} where ${sql.join(matches, sql` and `)}`,
  );
  if (found.length > 0) return;
  const isShown = (name: string): boolean =>
    !service?.fields.some((field) => field.name === name && field.hidden);
  for (const name of from.filter(isShown)) fault(name, "noRecordFound", `There is no such row in ${table}`);
}

const NUMBER = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;

function warnOfConversion(column: Column, { values, warn }: Write): void {
  const name = memberOf(column);
  const value = values[name];
  if (typeof value === "string" && NUMBER.test(value))
    warn(name, "This column stores text that spells a number as that number");
}

/** Builds the `before` hook of a connected table. Returns undefined if there is nothing to check. */
export function buildBeforeHook(
  database: Database,
  plan: Plan,
): ((write: Write) => Promise<void>) | undefined {
  const { table, unmappedForeignKeys } = plan;
  // A server's errors name the key, and its columns convert nothing.
  if (table.dialect !== "sqlite") return undefined;
  const isBlob = (name: string): boolean =>
    table.columns.some((column) => column.name === name && column.type === "blob");
  // Two kinds of key are left for the database to check. A key into the same table may refer to a row of
  // this very write, and a blob key is still in base64 here.
  const keys = unmappedForeignKeys.filter((key) => key.table !== table.name && !key.from.some(isBlob));
  const converting = table.columns.filter(({ convertsText }) => convertsText);
  if (keys.length + converting.length === 0) return undefined;
  return async (write) => {
    for (const column of converting) warnOfConversion(column, write);
    if (write.within) return;
    for (const key of keys) await checkForeignKey(database, plan, key, write);
  };
}
