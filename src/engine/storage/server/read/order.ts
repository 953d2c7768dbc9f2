import { type Column, type SQL, sql } from "drizzle-orm";
import { resolvePath } from "../../../query/names.ts";
import type { Caller } from "../../../schema/access.ts";
import type { Order } from "../../../schema/conditions.ts";
import { type Model, soleKey } from "../../../schema/model.ts";
import { rowFilter, visibleForeignKey } from "../../../schema/rules.ts";
import { joinSql } from "../../statement.ts";
import type { ColumnForm } from "../column-form.ts";
import { asCondition } from "../compile.ts";
import type { Flavour } from "../flavour.ts";

/** MySQL sorts by the first 1024 bytes of a long value, and a cursor has to compare what was sorted. */
const SORTED_CHARACTERS = 250;

export interface SortTerm {
  value: SQL;
  descending: boolean;
  isNullable: boolean;
  /** How the value goes into a cursor and comes back. */
  form: ColumnForm;
  /** The join that the value needs. */
  join?: SQL;
}

const TEXT = { getSQLType: () => "varchar" };
const NUMBER = { getSQLType: () => "bigint unsigned" };
export const INTEGER = { getSQLType: () => "integer" };

/** An ascending sort by a column, or by a value of that column's type. */
export function columnTerm(flavour: Flavour, column: Column, source?: SQL): SortTerm {
  const own = flavour.formOf(column);
  let value = source ?? sql`${column}`;
  let form = own;
  if (own.isUnordered) [value, form] = [own.toText(value), flavour.formOf(TEXT)];
  if (own.sortsBy === "prefix") value = sql`left(${value}, ${SORTED_CHARACTERS})`;
  if (own.sortsBy === "number") form = flavour.formOf(NUMBER);
  return { value, form, descending: false, isNullable: source !== undefined || !column.notNull };
}

export const keyTerms = (flavour: Flavour, model: Model): SortTerm[] =>
  model.keys.map(({ column }) => {
    const term = { ...columnTerm(flavour, column), isNullable: false };
    // The start of a key would not tell all rows apart.
    return flavour.formOf(column).sortsBy === "prefix" ? { ...term, value: sql`${column}` } : term;
  });

export function buildSortTerm(
  flavour: Flavour,
  model: Model,
  caller: Caller,
  order: Order,
  index: number,
): SortTerm {
  const { descending } = order;
  const { relation, owner: target, field } = resolvePath(model, order);
  const { column } = field;
  if (relation?.kind !== "belongsTo")
    return {
      ...(keyTerms(flavour, model)[model.keys.indexOf(field)] ?? columnTerm(flavour, column)),
      descending,
    };
  const readable = rowFilter(target, "read", caller);
  if (order.field === undefined) {
    const source = readable === true ? undefined : visibleForeignKey(relation, caller);
    return { ...columnTerm(flavour, relation.column, source), descending };
  }
  // The subquery gives the related table a scope of its own, since two sorts may join the same table.
  const [alias, key, value] = [`$sort${index}`, "$key", "$value"].map(sql.identifier);
  const join = sql`left join (select ${soleKey(target).column} as ${key}, ${column} as ${value} from ${target.table}
    where ${asCondition(readable)}) as ${alias} on ${alias}.${key} = ${relation.column}`;
  return { ...columnTerm(flavour, column, sql`${alias}.${value}`), descending, join };
}

/** Nulls sort first. That is spelt out only where there can be some, because it rules out an ordinary index. */
export function orderBy(flavour: Flavour, terms: SortTerm[]): SQL {
  const clauses = terms.map(({ value, descending, isNullable }) => {
    const nulls = isNullable && flavour.sortsNullsLast ? ` nulls ${descending ? "last" : "first"}` : "";
    return sql`${value}${sql.raw((descending ? " desc" : "") + nulls)}`;
  });
  return terms.length === 0 ? sql`` : sql`order by ${joinSql(clauses)}`;
}

const cursorValue = ({ form }: SortTerm, index: number): SQL => form.fromText(sql.placeholder(`at${index}`));

/** Matches the rows that sort after the values in the placeholders `at0`, `at1`… `nulls` says which are null. */
export function afterCursor(flavour: Flavour, terms: SortTerm[], nulls: boolean[], index = 0): SQL {
  const term = terms[index];
  if (!term) return sql`false`;
  const value = sql`(${term.value})`;
  const rest = afterCursor(flavour, terms, nulls, index + 1);
  if (nulls[index])
    return term.descending ? sql`(${value} is null and ${rest})` : sql`(${value} is not null or ${rest})`;
  const at = cursorValue(term, index);
  const beyond = sql.raw(term.descending ? "<" : ">");
  const tail = terms.slice(index);
  const isOneRun = tail.every((later) => !later.descending) && !nulls.slice(index).includes(true);
  if (isOneRun && (flavour.seeksByRow || tail.length === 1)) {
    const ats = tail.map((later, offset) => cursorValue(later, index + offset));
    return sql`(${joinSql(tail.map((later) => later.value))}) > (${joinSql(ats)})`;
  }
  // The first comparison is implied by the second, but PostgreSQL needs it to find a place in an index.
  const after = sql`(${value} ${beyond}= ${at} and (${value} ${beyond} ${at} or (${value} = ${at} and ${rest})))`;
  return term.descending && term.isNullable ? sql`(${after} or ${value} is null)` : after;
}
