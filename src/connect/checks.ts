import { sql } from "drizzle-orm";
import { type Database, rows, type Write } from "../index.ts";
import type { Column, ForeignKey } from "./introspect.ts";
import type { Plan } from "./plan.ts";

/** SQLite does not say which foreign key failed, so one that no relation checks is looked up here. */
async function checkForeignKey(
  database: Database,
  { from, table, to }: ForeignKey,
  { values, previous, fault }: Write,
): Promise<void> {
  const row = new Map(Object.entries({ ...previous, ...values }));
  const isSet = from.some((name) => Object.hasOwn(values, name));
  if (!isSet || from.some((name) => (row.get(name) ?? null) === null)) return;
  const matches = from.map((name, index) => sql`${sql.identifier(to[index] as string)} = ${row.get(name)}`);
  const found = await rows(
    database,
    sql`select 1 from ${sql.identifier(table)} where ${sql.join(matches, sql` and `)}`,
  );
  if (found.length === 0)
    for (const name of from) fault(name, "noRecordFound", `There is no such row in ${table}`);
}

const NUMBER = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;

function warnOfConversion({ name }: Column, { values, warn }: Write): void {
  const value = values[name];
  if (typeof value === "string" && NUMBER.test(value))
    warn(name, "This column stores text that spells a number as that number");
}

/** The `before` hook of a connected table, where it needs one. */
export function checksOf(
  database: Database,
  { table, otherKeys }: Plan,
): ((write: Write) => Promise<void>) | undefined {
  const isBlob = (name: string): boolean =>
    table.columns.some((column) => column.name === name && column.type === "blob");
  // These are left to the database: the row that they point at may be in this same write, or the value is still base64.
  const keys = otherKeys.filter((key) => key.table !== table.name && !key.from.some(isBlob));
  const converting = table.columns.filter(({ convertsText }) => convertsText);
  if (keys.length + converting.length === 0) return undefined;
  return async (write) => {
    for (const column of converting) warnOfConversion(column, write);
    for (const key of write.within ? [] : keys) await checkForeignKey(database, key, write);
  };
}
