// What a change does to the values in a column that is not a relation's.
import { parseExactJson } from "../../engine/schema/exact-json.ts";
import { quoteName, toSqlValue } from "../../engine/storage/statement.ts";
import type { SqlValue, Statement } from "../../index.ts";
import { storedDefault } from "../declare/field-schema.ts";
import { storageOf } from "../declare/layout.ts";
import type { FieldDefinition } from "../definition/types.ts";
import { carry, needsCarrying } from "./carry.ts";
import type { FieldChange } from "./field-change.ts";
import { keepsData, takesDefault } from "./pairs.ts";

/** In characters, which may take three bytes each. D1 allows 2 MB in a value. */
const CHUNK_LENGTH = 300_000;

function decode(field: FieldDefinition | undefined, stored: SqlValue): unknown {
  if (!field || stored === null) return undefined;
  const storage = storageOf(field);
  if (storage === "boolean") return Boolean(stored);
  try {
    return storage === "json" ? parseExactJson(String(stored)) : stored;
  } catch {
    // Plain SQL may have put any text there, which is then judged as any other value is.
    return stored;
  }
}

const encode = (field: FieldDefinition, value: unknown): SqlValue =>
  storageOf(field) === "json" && value !== undefined ? JSON.stringify(value) : toSqlValue(value);

/** Sets a column's value in many rows, with few statements that each have few parameters. */
function updateRows(table: string, column: string, values: Map<number, SqlValue>): Statement[] {
  const statements: Statement[] = [];
  let members: string[] = [];
  let length = 0;
  function flush(): void {
    if (members.length === 0) return;
    statements.push({
      sql: `update ${table} set ${column} = given.value from json_each(?1) as given where ${table}.id = cast(given.key as integer)`,
      params: [`{${members.join()}}`],
    });
    [members, length] = [[], 0];
  }
  for (const [id, value] of values) {
    const member = `"${id}":${JSON.stringify(value)}`;
    // Older versions of SQLite end a JSON string at a NUL.
    if (member.length > CHUNK_LENGTH || member.includes("\\u0000")) {
      statements.push({ sql: `update ${table} set ${column} = ?1 where id = ?2`, params: [value, id] });
      continue;
    }
    members.push(member);
    length += member.length;
    if (length > CHUNK_LENGTH) flush();
  }
  flush();
  return statements;
}

/**
 * Checks the stored values against the new field. The function that it returns gives the statements that
 * correct the column once it holds a copy of them, and may be called when the survey has run.
 */
export function planValues(change: FieldChange, after: FieldDefinition): () => Statement[] {
  const { pair, oldTable, table, survey, effects } = change;
  const before = keepsData(pair) ? pair.before : undefined;
  const column = quoteName(after.name);
  // One statement for all the empty rows would break a unique index, so there the scan fills at most one.
  const fill = takesDefault(pair) && !after.unique ? encode(after, storedDefault(after)) : null;
  const updates = new Map<number, SqlValue>();
  /** The row that keeps each value of a unique field. */
  const holders = new Map<SqlValue, { id: number; isFilled: boolean }>();
  function visit(id: number, stored: SqlValue): void {
    let value = encode(after, carry(pair, decode(before, stored), effects));
    if (after.unique && value !== null) {
      const [holder, isFilled] = [holders.get(value), stored === null];
      if (holder) effects.add(pair, "duplicate");
      // A default that was only just filled in gives way to a value that someone stored.
      if (holder && (isFilled || !holder.isFilled)) value = null;
      else {
        if (holder) updates.set(holder.id, null);
        holders.set(value, { id, isFilled });
      }
    }
    if (value !== (stored ?? fill)) updates.set(id, value);
  }
  if (before ? needsCarrying(pair) : after.unique && takesDefault(pair))
    survey.scan({ table: oldTable, value: before ? quoteName(before.name) : "null", visit });
  return () => [
    ...(fill === null
      ? []
      : [{ sql: `update ${table} set ${column} = ?1 where ${column} is null`, params: [fill] }]),
    ...updateRows(table, column, updates),
  ];
}
