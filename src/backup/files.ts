import { eq, getTableName } from "drizzle-orm";
import { catalogue } from "../../db/system.ts";
import { tableName } from "../builder/declare/layout.ts";
import type { Definition } from "../builder/definition/types.ts";
import type { DrizzleDatabase } from "../index.ts";
import { keptFiles } from "../plugins/history/tables.ts";
import { distinct, type FileColumn } from "./list-files.ts";

export const isFileKey = (key: string): boolean => /^[\w-]{1,100}$/.test(key);

/**
 * The columns that hold files. The engine puts triggers on each one that it serves, whichever plugin
 * declared it. The definition and the history add those that are hidden, or that no request has prepared yet.
 */
export async function findFileColumns(db: DrizzleDatabase, { services }: Definition): Promise<FileColumn[]> {
  const triggers = await db
    .select({ name: catalogue.name })
    .from(catalogue)
    .where(eq(catalogue.type, "trigger"));
  const served = triggers.flatMap(({ name }) => {
    const [, table, column] = /^hallway file (\w+) (\w+) #/.exec(name) ?? [];
    return table && column ? { table, column } : [];
  });
  const built = services.flatMap(({ name, fields }) =>
    fields
      .filter(({ type }) => type === "file")
      .map((field) => ({ table: tableName(name), column: field.name })),
  );
  return distinct([...served, ...built, { table: getTableName(keptFiles), column: keptFiles.file.name }]);
}
