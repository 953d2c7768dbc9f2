import { eq, getTableName } from "drizzle-orm";
import * as v from "valibot";
import { catalogue } from "../../db/system.ts";
import { tableName } from "../builder/declare/layout.ts";
import type { Definition } from "../builder/definition/types.ts";
import type { DrizzleDatabase, Row, StoredFile } from "../index.ts";
import { keptFiles } from "../plugins/history/tables.ts";
import { isHistory } from "./plugins.ts";

export const FileColumn = v.object({ table: v.string(), column: v.string() });
type FileColumn = v.InferOutput<typeof FileColumn>;

interface SavedRows {
  tables: Record<string, Row[]>;
  files?: FileColumn[];
}

/** Older backups do not list their file columns, and had only these. */
const FIRST_FILE_COLUMNS: FileColumn[] = [
  { table: "speakers", column: "photo" },
  { table: "attachments", column: "file" },
];

const FileCell = v.pipe(v.string(), v.parseJson(), v.looseObject({ key: v.string() }));

export const isFileKey = (key: string): boolean => /^[\w-]{1,100}$/.test(key);

const distinct = (columns: FileColumn[]): FileColumn[] => [
  ...new Map(columns.map((each) => [`${each.table} ${each.column}`, each])).values(),
];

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

function describeOwner({ table, column }: FileColumn, { id, talk_id, entry }: Row): string {
  if (isHistory(table)) return `a file that history entry ${entry} keeps`;
  if (table === "attachments") return `attachment ${id} of talk ${talk_id}`;
  return `the ${column} of ${table === "speakers" ? "speaker" : table.replace(/^built_/, "")} ${id}`;
}

/** Every file that the rows name, each with a phrase that tells a person which record it belongs to. */
export const listFiles = ({ tables, files = [] }: SavedRows): (StoredFile & { owner: string })[] =>
  distinct([...FIRST_FILE_COLUMNS, ...files]).flatMap((place) =>
    (Object.hasOwn(tables, place.table) ? (tables[place.table] ?? []) : []).flatMap((row) => {
      const { success, output } = v.safeParse(FileCell, row[place.column]);
      return success ? { ...(output as unknown as StoredFile), owner: describeOwner(place, row) } : [];
    }),
  );
