import { getTableName, sql } from "drizzle-orm";
import type { Database } from "../../engine/schema/database.ts";
import { type Model, soleKey } from "../../engine/schema/model.ts";
import { statement } from "../../engine/storage/statement.ts";
import type { RecordedTable } from "./recorded.ts";

/** Columns of one table that point at rows of another. */
export interface Reference {
  child: string;
  from: string[];
  parent: string;
  to: string[];
}

export interface Constraints {
  references: Reference[];
  uniques: { table: string; columns: string[] }[];
}

// They are read from the database, since a table that no resource declares may point at a record too. D1
// refuses to describe its own tables.
const TABLES = sql`with tables as materialized (select name from sqlite_master where type = 'table'
  and name not glob '_cf_*' and name not glob 'sqlite_*' and name not glob 'hallway_*')`;
const REFERENCES = sql`${TABLES} select t.name as child, json_group_array(k."from") as "from", p.name as parent,
    json_group_array(c.name) as "to"
  from tables t join pragma_foreign_key_list(t.name) k join tables p on p.name = k."table" collate nocase
  join pragma_table_info(p.name) c on iif(k."to" is null, c.pk = k.seq + 1, c.name = k."to" collate nocase)
  group by t.name, k.id`;
const UNIQUES = sql`${TABLES} select t.name as "table", json_group_array(c.name) as columns
  from tables t join pragma_index_list(t.name) i join pragma_index_info(i.name) c
  where i."unique" and not i.partial and i.origin != 'pk' group by i.name having count(c.name) = count(*)`;

/** A relation needs no foreign key in the database. */
function declaredReferences(model: Model): Reference[] {
  const pointer = (column: { name: string; table: Model["table"] }, target: Model): Reference => ({
    child: getTableName(column.table),
    from: [column.name],
    parent: getTableName(target.table),
    to: [soleKey(target).column.name],
  });
  return [...model.relations.values()].flatMap((relation) => {
    if (relation.model.resource.database || relation.model.resource.handlers) return [];
    if (relation.kind === "manyToMany")
      return relation.writable ? [pointer(relation.from, model), pointer(relation.to, relation.model)] : [];
    const isChecked = relation.kind === "belongsTo" && relation.checked !== false;
    return isChecked ? pointer(relation.column, relation.model) : [];
  });
}

export async function readConstraints(
  database: Database,
  tables: Map<string, RecordedTable>,
): Promise<Constraints> {
  const [keys = [], indexes = []] = await database.read([statement(REFERENCES), statement(UNIQUES)]);
  const list = (json: unknown): string[] => JSON.parse(String(json));
  const references: Reference[] = [
    ...keys.map(({ child, from, parent, to }) => ({
      child: String(child),
      from: list(from),
      parent: String(parent),
      to: list(to),
    })),
    ...[...tables.values()].flatMap(({ model }) => (model ? declaredReferences(model) : [])),
  ];
  return {
    references: [...new Map(references.map((one) => [JSON.stringify(one), one])).values()],
    uniques: indexes.map(({ table, columns }) => ({ table: String(table), columns: list(columns) })),
  };
}
