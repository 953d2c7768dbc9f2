import { getTableColumns, sql } from "drizzle-orm";
import { stampValue } from "../../engine/storage/row-values.ts";
import { inline, quoteName } from "../../engine/storage/statement.ts";
import { valueIn } from "./copy.ts";
import {
  AFTER,
  BEFORE,
  changes,
  columnIn,
  columnsIn,
  DELETES,
  INSERTS,
  isSameRow,
  isServed,
  keyValues,
  type Part,
  type Plan,
  restoredOf,
  rowsOf,
  stampOf,
  UPDATES,
  valuesIn,
} from "./undo-plan.ts";

/** SQL for the `updated_at` that follows another. What is put back is a new change to every client. */
function nextStamp({ model }: Part, previous: string): string {
  const field = model?.stamps.updated;
  if (!field) return previous;
  const now = Date.now();
  const value = inline(sql`${stampValue(field, now)}`);
  if (field.type === "integer") return `iif(${previous} > 1e11, ${now}, ${value})`;
  if (field.column.dataType !== "string") return value;
  return `max(${value}, coalesce(strftime('%Y-%m-%dT%H:%M:%fZ', ${previous}, '+0.001 seconds'), ''))`;
}

/** SQLite tests uniqueness row by row, so a row first gives up a value that another is about to take. */
function freeValues({ uniques }: Plan, part: Part): string[] {
  const { name, inserts, updates, deletes } = part;
  if (inserts + updates + deletes < 2 || inserts + updates === 0 || updates + deletes === 0) return [];
  return uniques.flatMap(({ table, columns }) => {
    const free = Object.values(getTableColumns(part.table)).find(
      (column) => columns.includes(column.name) && !part.key.includes(column.name) && !column.generated,
    );
    if (table !== name || !free) return [];
    const unused = !free.notNull ? "null" : free.dataType === "string" ? "hex(randomblob(16))" : "random()";
    const leaving = rowsOf(part, `${AFTER} is not null and (${columns.map(changes).join(" or ")})`);
    return `update ${quoteName(name)} set ${quoteName(free.name)} = ${unused}
      where (${columnsIn(name, part.key)}) in (select ${keyValues(part)} ${leaving})
      and (${columnsIn(name, columns)}) in (select ${valuesIn(BEFORE, columns)} ${rowsOf(part)})`;
  });
}

function insert(part: Part): string {
  const stamp = stampOf(part);
  const columns = restoredOf(part);
  const names = [...columns, ...(stamp ? [stamp] : [])].map(quoteName);
  const values = [valuesIn(BEFORE, columns), ...(stamp ? [nextStamp(part, valueIn(BEFORE, stamp))] : [])];
  // A row that no resource serves may be there again, and gives way.
  const verb = isServed(part) ? "insert" : "insert or replace";
  return `${verb} into ${quoteName(part.name)} (${names.join()}) select ${values.join()} ${rowsOf(part, INSERTS)}`;
}

function update(part: Part): string[] {
  const stamp = stampOf(part);
  const assignments = restoredOf(part)
    .filter((column) => !part.key.includes(column))
    .map((column) => `${quoteName(column)} = ${valueIn(BEFORE, column)}`);
  if (stamp) {
    // A change that left the stamp alone was a private one, and so is its undo.
    const current = columnIn(part.name, stamp);
    assignments.push(`${quoteName(stamp)} = iif(${changes(stamp)}, ${nextStamp(part, current)}, ${current})`);
  }
  if (assignments.length === 0) return [];
  return [
    `update ${quoteName(part.name)} set ${assignments.join()} ${rowsOf(part, `${UPDATES} and ${isSameRow(part)}`)}`,
  ];
}

const remove = (part: Part): string =>
  `delete from ${quoteName(part.name)} where (${columnsIn(part.name, part.key)}) in (select ${keyValues(part)} ${rowsOf(part, DELETES)})`;

/** The change log's triggers see a child only if its parent is there. */
function parentsFirst({ parts, references }: Plan): Part[] {
  const seen = new Set<string>();
  function visit(name: string): Part[] {
    const part = parts.get(name);
    if (!part || seen.has(name)) return [];
    seen.add(name);
    return [...references.flatMap(({ child, parent }) => (child === name ? visit(parent) : [])), part];
  }
  return [...parts.keys()].flatMap(visit);
}

/** The statements that put the rows back. Deletes come last, when no cascade can reach a row that stays. */
export function writes(plan: Plan): string[] {
  const parts = parentsFirst(plan);
  return [
    "pragma defer_foreign_keys = on",
    ...parts.flatMap((part) => freeValues(plan, part)),
    ...parts.filter(({ inserts }) => inserts > 0).map(insert),
    ...parts.filter(({ updates }) => updates > 0).flatMap(update),
    ...parts
      .filter(({ deletes }) => deletes > 0)
      .map(remove)
      .reverse(),
  ];
}
