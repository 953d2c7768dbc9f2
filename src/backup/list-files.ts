// The console uses this too, so it imports no library.
import type { Row, StoredFile } from "../index.ts";

export interface FileColumn {
  table: string;
  column: string;
}

export interface SavedRows {
  tables: Record<string, Row[]>;
  files?: FileColumn[];
}

/** Older backups do not list their file columns, and had only these. */
const FIRST_FILE_COLUMNS: FileColumn[] = [
  { table: "speakers", column: "photo" },
  { table: "attachments", column: "file" },
];

export const distinct = (columns: FileColumn[]): FileColumn[] => [
  ...new Map(columns.map((each) => [`${each.table} ${each.column}`, each])).values(),
];

function parseFileCell(cell: unknown): StoredFile | undefined {
  try {
    const file = typeof cell === "string" ? JSON.parse(cell) : undefined;
    return typeof file?.key === "string" ? file : undefined;
  } catch {
    return undefined;
  }
}

function describeOwner({ table, column }: FileColumn, { id, talk_id, entry }: Row): string {
  if (table === "hallway_history_files") return `a file that history entry ${entry} keeps`;
  if (table === "attachments") return `attachment ${id} of talk ${talk_id}`;
  return `the ${column} of ${table === "speakers" ? "speaker" : table.replace(/^built_/, "")} ${id}`;
}

/** Every file that the rows name, each with a phrase that tells a person which record it belongs to. */
export const listFiles = ({ tables, files = [] }: SavedRows): (StoredFile & { owner: string })[] =>
  distinct([...FIRST_FILE_COLUMNS, ...files]).flatMap((place) =>
    (Object.hasOwn(tables, place.table) ? (tables[place.table] ?? []) : []).flatMap((row) => {
      const file = parseFileCell(row[place.column]);
      return file ? { ...file, owner: describeOwner(place, row) } : [];
    }),
  );
