import { Column, is, SQL, sql } from "drizzle-orm";
import { type Caller, GUEST, type RowFilter, type Rule } from "./access.ts";
import { memoizeForCaller } from "./memoize-for-caller.ts";
import { type Field, type Model, type ResolvedRelation, soleKey } from "./model.ts";

export type Operation = keyof Model["resource"]["access"];

export const asSql = (filter: RowFilter): SQL =>
  typeof filter === "boolean" ? sql.raw(filter ? "1" : "0") : sql`(${filter})`;

/** Each part keeps its own brackets, so an `or` inside one cannot widen another. */
export function allOf(...verdicts: RowFilter[]): RowFilter {
  if (verdicts.includes(false)) return false;
  const conditions = verdicts.filter((filter) => filter !== true);
  return conditions.length === 0 || sql.join(conditions.map(asSql), sql` and `);
}

export const evaluateRule = (rule: Rule | undefined, caller: Caller): RowFilter => rule?.(caller) ?? false;

/** Which rows a caller may read, or do a operation to. Those under a hidden parent are never among them. */
export function rowFilter(model: Model, operation: Operation, caller: Caller): RowFilter {
  return memoizeForCaller(model, caller, `rule ${operation}`, () => {
    const { access, scope } = model.resource;
    // A scope holds through relations too, where no route of this resource has checked it.
    const outOfScope = scope !== undefined && caller.scopes?.includes(scope) === false;
    const own = evaluateRule(access[operation], outOfScope ? GUEST : caller);
    if (!model.parent) return own;
    const parent = model.parent.model;
    const both = allOf(rowFilter(parent, "read", caller), own);
    if (typeof both === "boolean") return both;
    return sql`exists (select 1 from ${parent.table} where ${soleKey(parent).column} = ${model.parent.column} and ${both})`;
  });
}

export const readFilter = (member: Field | ResolvedRelation, caller: Caller): RowFilter =>
  allOf(
    member.read ? evaluateRule(member.read, caller) : true,
    "model" in member ? evaluateRule(member.model.resource.access.read, caller) !== false : true,
  );

export const writeFilter = (member: Pick<Field, "read" | "write">, caller: Caller): RowFilter => {
  const rule = member.write ?? member.read;
  return rule ? evaluateRule(rule, caller) : true;
};

/** Whether a condition speaks of a model's own columns. */
export function usesColumnsOf(chunk: unknown, model: Model): boolean {
  if (is(chunk, Column)) return chunk.table === model.table;
  const parts = is(chunk, SQL) ? chunk.queryChunks : Array.isArray(chunk) ? chunk : [];
  return parts.some((part) => usesColumnsOf(part, model));
}

export const isPublic = (model: Model): boolean => rowFilter(model, "read", GUEST) !== false;
