// Moves a field's column or join table, with its index, from one layout to the next.
import { quoteName } from "../../engine/storage/statement.ts";
import type { Statement } from "../../index.ts";
import { type ColumnLayout, type JoinLayout, tableName } from "../declare/layout.ts";
import type { FieldDefinition } from "../definition/types.ts";
import { forgetTable } from "./derived.ts";
import type { FieldChange } from "./field-change.ts";
import { planFiles, trashFiles } from "./files.ts";
import { firstLink, planLinks } from "./links.ts";
import { becomesRequired, changesType, keepsData, takesDefault } from "./pairs.ts";
import { columnDefinition, createIndex, createJoinTable } from "./tables.ts";
import { planValues } from "./values.ts";

/** Where a field's data is. */
export type Place = ColumnLayout | JoinLayout;

const isJoin = (place: Place): place is JoinLayout => "from" in place;

/** Drops a field whose data nothing takes over. */
function discard(change: FieldChange, old: Place): void {
  const { pair, oldTable, table, batch, survey } = change;
  const { type, list } = old.field;
  const name = quoteName(old.name);
  if (isJoin(old)) {
    survey.count(pair, "links", `select count(*) from ${name}`);
    batch.add("park", `drop table ${name}`);
    return;
  }
  const harm = type === "relation" ? "links" : type === "file" ? "files" : "values";
  const hasValue = list ? `${name} != '[]'` : `${name} is not null`;
  const isRetyped = pair.after !== undefined && harm === "values";
  survey.count(
    pair,
    isRetyped ? "unconvertible" : harm,
    `select count(*) from ${oldTable} where ${hasValue}`,
  );
  if (type === "file") batch.add("drop columns", trashFiles(table, name));
  batch.add("drop columns", `alter table ${table} drop column ${name}`);
}

const create = ({ table }: FieldChange, next: Place): string =>
  isJoin(next) ? createJoinTable(next) : `alter table ${table} add column ${columnDefinition(next)}`;

/** SQLite cannot alter a column's type or foreign key, so such a change copies it to a new one. */
function needsCopy({ pair }: FieldChange, old: Place, next: Place): boolean {
  const onDelete = (place: Place): unknown => !isJoin(place) && place.references?.onDelete;
  return changesType(pair) || onDelete(old) !== onDelete(next);
}

function copy(table: string, old: Place, parked: string, next: Place): string {
  const name = quoteName(next.name);
  if (isJoin(next))
    return `insert into ${name} select id, ${parked}, 0 from ${table} where ${parked} is not null`;
  return `update ${table} set ${name} = ${isJoin(old) ? firstLink(parked, table) : parked}`;
}

/** Parks a field's data, and returns the statements that put it in its new place. */
function move(change: FieldChange, old: Place, next: Place): string[] {
  const { table, batch } = change;
  const [oldName, name] = [quoteName(old.name), quoteName(next.name)];
  const parked = isJoin(old) ? batch.park(oldName) : batch.spareName();
  if (!isJoin(old)) batch.add("drop columns", `alter table ${table} rename column ${oldName} to ${parked}`);
  if (!needsCopy(change, old, next))
    return [
      `alter table ${isJoin(old) ? `${parked} rename` : `${table} rename column ${parked}`} to ${name}`,
    ];
  return [
    create(change, next),
    copy(table, old, parked, next),
    isJoin(old) ? `drop table ${parked}` : `alter table ${table} drop column ${parked}`,
  ];
}

/** Checks the stored data against the new field. Its function gives the corrections, once the survey has run. */
function check(change: FieldChange, after: FieldDefinition): () => (string | Statement)[] {
  const { pair, oldTable, survey } = change;
  const before = keepsData(pair) ? pair.before : undefined;
  if (!before && becomesRequired(pair) && !takesDefault(pair))
    survey.count(pair, "missing", `select count(*) from ${oldTable}`);
  if (after.type !== "relation" && after.type !== "file") return planValues(change, after);
  const statements = before ? (after.type === "file" ? planFiles : planLinks)(change, before, after) : [];
  return () => statements;
}

/** Says which triggers cannot stay. Those of a relation's other end refer to its column too. */
function release({ batch, services }: FieldChange, old: Place): void {
  const oldTable = tableName(services.before);
  if (isJoin(old)) forgetTable(batch, old.name);
  else if (old.references) batch.moved.add(oldTable);
  batch.reshape(oldTable, old.name);
}

/** Plans a field's change. The function that it returns completes the batch, once the survey has run. */
export function planField(change: FieldChange, old: Place | undefined, next: Place | undefined): () => void {
  const { pair, batch, services } = change;
  const source = keepsData(pair) ? old : undefined;
  const stays = source && next && source.name === next.name && !needsCopy(change, source, next);
  const keepsIndex = stays && source.index?.name === next.index?.name;
  if (old?.index && !keepsIndex) batch.add("release", `drop index if exists ${quoteName(old.index.name)}`);
  if (old && !stays) release(change, old);
  if (old && !source) discard(change, old);
  if (!next) return () => {};

  const placing = stays ? [] : source ? move(change, source, next) : [create(change, next)];
  const corrections = check(change, next.field);
  const owner = isJoin(next) ? next.name : tableName(services.after);
  if (next.index && !keepsIndex) batch.add("index", createIndex(owner, next.index));
  return () => batch.add(source ? "fill columns" : "add columns", ...placing, ...corrections());
}
