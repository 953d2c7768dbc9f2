import { sql } from "drizzle-orm";
import { findLabelField } from "../../engine/formats/form-properties.ts";
import type { Entry, Fields } from "../../engine/schema/context.ts";
import type { Row, Statement } from "../../engine/schema/database.ts";
import type { StoredFile } from "../../engine/schema/file-store.ts";
import { fileFields, type Model, soleKey } from "../../engine/schema/model.ts";
import { viewFor } from "../../engine/storage/sqlite/read/view.ts";
import { statement } from "../../engine/storage/statement.ts";
import { addLists } from "./lists.ts";
import { columnsIn, copyOn, type Reader, type ShownTable, SIDES, type Side } from "./reader.ts";
import { changedRows } from "./tables.ts";

/** One record's part in an entry, as one reader sees it. */
export interface Change {
  resource: string;
  id: unknown;
  /** The record's name or title. */
  label: string | null;
  before: Fields | null;
  after: Fields | null;
}

export type ChosenRow = Pick<typeof changedRows.$inferSelect, "seq" | "table">;

function selectCopies({ context }: Reader, recorded: ShownTable, side: Side, seqs: number[]): Statement {
  const copy = copyOn(side);
  // The offset keeps SQLite from merging the two selects, which would parse the copy for each use of a column.
  return statement(sql`select "$seq", ${viewFor(recorded.model, context.caller).columns}
    from (select ${changedRows.seq} as "$seq", ${columnsIn(recorded, copy)} from ${changedRows}
      where ${changedRows.seq} in (select value from json_each(${JSON.stringify(seqs)})) and ${sql.raw(copy)} is not null
      limit -1 offset 0) as ${sql.identifier(recorded.name)}`);
}

/** A file is described as it is in its record, without its key in the store. */
function membersOf(model: Model, { fields }: Entry): Fields {
  const members = { ...fields };
  for (const { name } of fileFields(model))
    if (members[name])
      members[name] = { ...(members[name] as StoredFile), key: undefined, sha256: undefined };
  return members;
}

function findLabel(model: Model, members: Fields): string | null {
  const name = findLabelField(model);
  const fileNames = fileFields(model).map((field) => (members[field.name] as StoredFile | undefined)?.name);
  const label = [name === soleKey(model).name ? null : members[name], ...fileNames].find(Boolean);
  return label === undefined ? null : String(label);
}

function toChange(model: Model, before: Entry | undefined, after: Entry | undefined): Change {
  const { key, fields } = (after ?? before) as Entry;
  return {
    resource: model.name,
    id: model.keys.length === 1 ? (fields[soleKey(model).name] ?? key) : key,
    label: findLabel(model, fields),
    before: before ? membersOf(model, before) : null,
    after: after ? membersOf(model, after) : null,
  };
}

/** The changes in some rows that the reader may see, by each row's `seq`. It takes two queries. */
export async function loadChanges(reader: Reader, chosen: ChosenRow[]): Promise<Map<number, Change>> {
  const changes = new Map<number, Change>();
  if (chosen.length === 0) return changes;
  const groups = [...Map.groupBy(chosen, ({ table }) => table)].map(([table, group]) => ({
    recorded: reader.tables.get(table) as ShownTable,
    seqs: group.map(({ seq }) => seq),
  }));
  const results = await reader.context.database.read(
    groups.flatMap(({ recorded, seqs }) => SIDES.map((side) => selectCopies(reader, recorded, side, seqs))),
  );
  for (const { recorded, seqs } of groups) {
    const { decode } = viewFor(recorded.model, reader.context.caller);
    const bySeq = (found: Row[]) => new Map(found.map((row) => [row.$seq, decode(row)]));
    const [before, after] = results.splice(0, SIDES.length).map(bySeq);
    // A row may have expired or been erased since it was chosen.
    for (const seq of seqs.filter((seq) => before?.has(seq) || after?.has(seq)))
      changes.set(seq, toChange(recorded.model, before?.get(seq), after?.get(seq)));
  }
  await addLists(reader, groups, changes);
  return changes;
}
