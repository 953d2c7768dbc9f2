import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { type Model, soleKey } from "../../../schema/model.ts";
import { textOf } from "../sql/keys.ts";

/**
 * The address of the record that a pointer names, as a JSON list, or null if there is no such record.
 * The `+` makes SQLite compare as it does for a foreign key, by the affinity of the key alone.
 */
export function addressSql(model: Model, pointer: SQLWrapper, depth = 0): SQL {
  const alias = sql.identifier(`$target${depth}`);
  const column = ({ name }: { name: string }): SQL => sql`${alias}.${sql.identifier(name)}`;
  const key = soleKey(model);
  const own = textOf(column(key.column), key);
  const { parent } = model;
  const keys = parent
    ? sql`'[' || json_quote(${own}) || ',' || substr(${addressSql(parent.model, column(parent.column), depth + 1)}, 2)`
    : sql`json_array(${own})`;
  return sql`(select ${keys} from ${model.table} as ${alias} where ${column(key.column)} = +${pointer})`;
}
