import { Column, is, SQL, sql } from "drizzle-orm";
import { type Caller, GUEST, type RowFilter, type Rule } from "./access.ts";
import { memoizeForCaller } from "./memoize-for-caller.ts";
import { type Field, type Model, type ResolvedRelation, soleKey, type ToOne } from "./model.ts";

export type Operation = keyof Model["resource"]["access"];

export const asSql = (filter: RowFilter): SQL =>
  typeof filter === "boolean" ? sql.raw(filter ? "1" : "0") : sql`(${filter})`;

/** Joins filters with `and`. Each is bracketed, so that an `or` inside one cannot widen another. */
export function allOf(...filters: RowFilter[]): RowFilter {
  if (filters.includes(false)) return false;
  const conditions = filters.filter((filter) => filter !== true);
  return conditions.length === 0 || sql.join(conditions.map(asSql), sql` and `);
}

export const evaluateRule = (rule: Rule | undefined, caller: Caller): RowFilter => rule?.(caller) ?? false;

/** Spelled out, since building a key costs more than looking it up. */
const RULE_KEYS = { read: "rule read", create: "rule create", update: "rule update", delete: "rule delete" };

/** The rows that this caller may operate on. A child row also needs a readable parent. */
export function rowFilter(model: Model, operation: Operation, caller: Caller): RowFilter {
  return memoizeForCaller(model, caller, RULE_KEYS[operation], () => {
    const { access, scope } = model.resource;
    // A request that arrives through a relation has not passed this resource's scope check.
    const lacksScope = scope !== undefined && caller.scopes?.includes(scope) === false;
    const filter = evaluateRule(access[operation], lacksScope ? GUEST : caller);
    if (!model.parent) return filter;
    const parent = model.parent.model;
    const withParent = allOf(rowFilter(parent, "read", caller), filter);
    if (typeof withParent === "boolean") return withParent;
    return sql`exists (select 1 from ${parent.table} where ${soleKey(parent).column} = ${model.parent.column} and ${withParent})`;
  });
}

/** The rows in which a caller sees a member. A relation also needs a target that they may read. */
export const readFilter = (member: Field | ResolvedRelation, caller: Caller): RowFilter =>
  allOf(
    member.read ? evaluateRule(member.read, caller) : true,
    "model" in member ? evaluateRule(member.model.resource.access.read, caller) !== false : true,
  );

/** The rows in which a caller may change a member. Without a write rule, its read rule decides. */
export const writeFilter = (member: Pick<Field, "read" | "write">, caller: Caller): RowFilter => {
  const rule = member.write ?? member.read;
  return rule ? evaluateRule(rule, caller) : true;
};

/** Whether a condition mentions any column of the model's table. */
export function usesColumnsOf(chunk: unknown, model: Model): boolean {
  if (is(chunk, Column)) return chunk.table === model.table;
  const parts = is(chunk, SQL) ? chunk.queryChunks : chunk;
  return Array.isArray(parts) && parts.some((part) => usesColumnsOf(part, model));
}

export const isPublic = (model: Model): boolean => rowFilter(model, "read", GUEST) !== false;

export const isShownToGuests = (model: Model, field: Field): boolean =>
  !model.resource.hidden?.includes(field.name) && readFilter(field, GUEST) !== false;

/** A to-one relation's column, or null where it points at what the caller may not read. */
export function visibleForeignKey({ model, column }: ToOne, caller: Caller): SQL {
  const readable = rowFilter(model, "read", caller);
  if (readable === true) return sql`${column}`;
  // Every dialect takes this spelling of false.
  const keys = sql`select ${soleKey(model).column} from ${model.table} where (${readable || sql`1 = 0`})`;
  return sql`case when ${column} in (${keys}) then ${column} end`;
}
