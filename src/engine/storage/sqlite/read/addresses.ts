import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { type Model, soleKey } from "../../../schema/model.ts";
import { keyPartText } from "../sql/keys.ts";

/**
 * The address of the record that a foreign key names, as a JSON list, or null if there is no such record.
 * The `+` makes SQLite compare as a foreign key constraint does, by the affinity of the key alone.
 */
export function addressSql(model: Model, foreignKey: SQLWrapper, depth = 0): SQL {
  const alias = sql.identifier(`$target${depth}`);
  const column = ({ name }: { name: string }): SQL => sql`${alias}.${sql.identifier(name)}`;
  const key = soleKey(model);
  const ownKey = keyPartText(column(key.column), key);
  const { parent } = model;
  const keys = parent
    ? sql`'[' || json_quote(${ownKey}) || ',' || substr(${addressSql(parent.model, column(parent.column), depth + 1)}, 2)`
    : sql`json_array(${ownKey})`;
  return sql`(select ${keys} from ${model.table} as ${alias} where ${column(key.column)} = +${foreignKey})`;
}
