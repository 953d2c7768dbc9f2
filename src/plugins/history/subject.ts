import { type SQL, sql } from "drizzle-orm";
import { badQuery, unknownName } from "../../engine/query/names.ts";
import { isKey, splitKey } from "../../engine/storage/keys.ts";
import { keyPartValue } from "../../engine/storage/sqlite/sql/keys.ts";
import { joinSql } from "../../engine/storage/statement.ts";
import { keyOf } from "./copy.ts";
import type { Reader, ShownTable } from "./reader.ts";
import { changedRows } from "./tables.ts";

export const SUBJECT_PARAMETERS = {
  resource: "Only the changes to this resource, such as `talk`",
  record: "With `resource`, only the changes to the record with this id",
};

/** What a request narrows the history to. */
export interface Subject {
  recorded: ShownTable;
  /** The record's id, if one was named. */
  record: string | undefined;
  /** Matches its rows in `changedRows`. */
  matches: SQL;
}

function hasKey({ model, key }: ShownTable, record: string): SQL {
  if (!isKey(model, record)) return sql`0`;
  const parts = splitKey(model, record);
  const values = model.keys.map(
    (field, index) =>
      sql`${keyPartValue(sql`${parts[index]}`, field)} as ${sql.identifier(field.column.name)}`,
  );
  return sql`${changedRows.key} = (select ${sql.raw(keyOf("given", key))} from (select ${joinSql(values)}) as given)`;
}

/** `others` are the route's other parameters. A misspelt filter is refused, since it would show everything. */
export function readSubject(reader: Reader, others: string[]): Subject | undefined {
  const query = reader.context.url.searchParams;
  const known = [...Object.keys(SUBJECT_PARAMETERS), ...others];
  const unknown = [...query.keys()].find((name) => !known.includes(name));
  if (unknown !== undefined) throw unknownName("parameter", unknown, known);
  const [resource, record] = [query.get("resource"), query.get("record") ?? undefined];
  if (resource === null && record !== undefined)
    throw badQuery("record needs resource too, as in ?resource=talk&record=7");
  return resource === null ? undefined : findSubject(reader, resource, record);
}

export function findSubject({ tables }: Reader, resource: string, record: string | undefined): Subject {
  const known = new Map(tables.values().map((recorded) => [recorded.model.name, recorded]));
  const recorded = known.get(resource);
  if (!recorded) throw unknownName("resource", resource, known.keys());
  const inTable = sql`${changedRows.table} = ${recorded.name}`;
  return {
    recorded,
    record,
    matches: record === undefined ? inTable : sql`${inTable} and ${hasKey(recorded, record)}`,
  };
}
