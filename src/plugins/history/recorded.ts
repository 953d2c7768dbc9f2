import { getTableColumns, getTableName, type Table } from "drizzle-orm";
import { isRecorded, type ManyToMany, type Model, writableLists } from "../../engine/schema/model.ts";
import { constraintsOf } from "../../engine/schema/tables.ts";

/** A table whose changes are recorded. One with neither `model` nor `link` is put back by undo, but never shown. */
export interface RecordedTable {
  name: string;
  table: Table;
  /** The SQL names of the columns that are copied. */
  columns: string[];
  /** The SQL names of the columns in `changedRows.key`. */
  key: string[];
  model?: Model;
  /** For a join table, the list that its rows are shown in. */
  link?: { owner: Model; relation: ManyToMany };
}

function describe(table: Table): RecordedTable {
  const columns = Object.values(getTableColumns(table));
  const composite = constraintsOf(table).primaryKey;
  return {
    name: getTableName(table),
    table,
    columns: columns.map(({ name }) => name),
    key: composite.length > 0 ? composite : columns.filter(({ primary }) => primary).map(({ name }) => name),
  };
}

/** The recorded tables by SQL name. The first resource that serves a table is the one that shows it. */
export function recordedTables(
  models: Iterable<Model>,
  others: readonly Table[],
): Map<string, RecordedTable> {
  const served = [...models];
  const secret = new Set(
    served.filter(({ resource }) => resource.history === false).map(({ table }) => getTableName(table)),
  );
  const recorded = served.filter((model) => isRecorded(model) && !secret.has(tableOf(model)));
  const all: RecordedTable[] = [
    ...recorded.map((model) => ({ ...describe(model.table), model })),
    ...recorded.flatMap((owner) =>
      writableLists(owner).map((relation) => ({
        ...describe(relation.from.table),
        key: [relation.from.name, relation.to.name],
        link: { owner, relation },
      })),
    ),
    ...others.map(describe),
  ];
  return new Map(
    all.filter((one) => all.find(({ name }) => name === one.name) === one).map((one) => [one.name, one]),
  );
}

export const tableOf = (model: Model): string => getTableName(model.table);
