import { type Column, type SQL, sql } from "drizzle-orm";
import { badQuery, resolvePath } from "../../../query/names.ts";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import type { Condition, FieldTest } from "../../../schema/conditions.ts";
import { OPERATORS, OPPOSITES, type Predicate } from "../../../schema/conditions.ts";
import { type Model, type ResolvedRelation, soleKey } from "../../../schema/model.ts";
import { allOf, rowFilter, visibleForeignKey } from "../../../schema/rules.ts";
import { joinSql } from "../../statement.ts";
import { type ColumnForm, isNumeral } from "../column-form.ts";
import { asCondition } from "../compile.ts";
import type { Flavour } from "../flavour.ts";
import { padList } from "../keys.ts";

type Value = Predicate["values"][number];

/** What a column is compared with, or undefined for a value that has no place among the column's. */
function toOperand(flavour: Flavour, form: ColumnForm, value: Value): SQL | undefined {
  // Bytes come in hexadecimal already.
  const parameter = form.kind === "binary" ? String(value) : form.encode(value);
  if (form.isUnordered) return parameter.includes("\0") ? undefined : sql`${parameter}`;
  if (form.holds(parameter)) return form.fromText(sql`${parameter}`);
  const isNumeric = form.kind === "integer" || form.kind === "decimal" || form.kind === "float";
  return isNumeric && isNumeral(String(value)) ? flavour.asNumber(String(value)) : undefined;
}

/** A value as the text that a client sees, as far as a pattern or a search can tell. */
export function shownText(flavour: Flavour, form: ColumnForm, value: SQL): SQL {
  return form.kind === "temporal" && flavour.name === "mysql"
    ? sql`replace(${flavour.asText(value)}, ' ', 'T')`
    : form.toText(value);
}

/** A backslash means something else in each of MySQL's modes, so the pattern's escapes are rewritten with `!`. */
function likeSql(flavour: Flavour, text: SQL, pattern: string): SQL {
  const endsInEscape = /^([^\\]|\\.)*\\$/s.test(pattern);
  if (endsInEscape || pattern.includes("\0")) return sql`${text} <> ${text}`;
  return flavour.like(
    text,
    pattern.replace(/\\(.)|!/gs, (_, escaped = "!") => `!${escaped}`),
  );
}

function compareStored(flavour: Flavour, column: Column, value: SQL, { type, values }: Predicate): SQL {
  const form = flavour.formOf(column);
  const subject = form.isUnordered ? form.toText(value) : value;
  const bound = (index: number): SQL => {
    const operand = toOperand(flavour, form, values[index] as Value);
    if (operand) return operand;
    throw badQuery(`"${values[index]}" cannot be compared with values of the type ${column.getSQLType()}`);
  };
  switch (type) {
    case "isnull":
      return sql`${value} is null`;
    case "isnotnull":
      return sql`${value} is not null`;
    case "eq":
    case "in":
    case "neq":
    case "notin": {
      const isNegated = type === "neq" || type === "notin";
      const operands = values.flatMap((each) => toOperand(flavour, form, each) ?? []);
      if (operands.length === 0) return isNegated ? sql`${value} is not null` : sql`false`;
      return sql`${subject} ${sql.raw(isNegated ? "not in" : "in")} (${joinSql(padList(operands))})`;
    }
    case "between":
      return sql`${subject} between ${bound(0)} and ${bound(1)}`;
    case "like":
    case "notlike": {
      const isLike = likeSql(flavour, shownText(flavour, form, value), String(values[0]));
      return type === "like" ? isLike : sql`not (${isLike})`;
    }
    case "decimation":
      return sql`mod(${value}, ${flavour.asNumber(String(values[0]))}) = 0`;
    default:
      return sql`${subject} ${sql.raw(OPERATORS[type])} ${bound(0)}`;
  }
}

/** Compares a value of a column's type. A zero date is shown as null, so it is filtered as null. */
export function compare(flavour: Flavour, column: Column, value: SQL, predicate: Predicate): SQL {
  const stored = compareStored(flavour, column, value, predicate);
  if (flavour.formOf(column).zero === undefined) return stored;
  return predicate.type === "isnull"
    ? sql`(${stored} or ${value} + 0 = 0)`
    : sql`(${stored} and ${value} + 0 <> 0)`;
}

/** Whether a record has a readable related record that meets `condition`. It may be null in place of false. */
export function hasRelated(
  model: Model,
  relation: ResolvedRelation,
  caller: Caller,
  condition: RowFilter,
): SQL {
  const { table } = relation.model;
  const where = asCondition(allOf(rowFilter(relation.model, "read", caller), condition));
  if (relation.kind === "belongsTo")
    return sql`${relation.column} in (select ${soleKey(relation.model).column} from ${table} where ${where})`;
  const owners =
    relation.kind === "hasMany"
      ? sql`select ${relation.column} as owner from ${table} where ${where}`
      : sql`select ${relation.from} as owner from ${relation.from.table} join ${table} on ${soleKey(relation.model).column} = ${relation.to} where ${where}`;
  // Unlike `not in`, `not exists` can be planned as a join, however many rows the subquery has.
  return sql`exists (select 1 from (${owners}) as ${sql.identifier("$related")} where owner = ${soleKey(model).column})`;
}

function testSql(flavour: Flavour, model: Model, caller: Caller, test: FieldTest): SQL {
  const { relation, field } = resolvePath(model, test);
  const { column } = field;
  if (!relation) return compare(flavour, column, sql`${column}`, test);
  if (relation.kind === "belongsTo" && !test.field)
    return compare(flavour, relation.column, visibleForeignKey(relation, caller), test);
  // For a whole list, "is not 7" means that no item is 7, and "is null" means that the list is empty.
  const opposite = test.field ? undefined : OPPOSITES[test.type];
  const inner = compare(flavour, column, sql`${column}`, { ...test, type: opposite ?? test.type });
  const found = hasRelated(model, relation, caller, inner);
  return opposite ? sql`not ${found}` : found;
}

export function conditionSql(flavour: Flavour, model: Model, caller: Caller, condition: Condition): SQL {
  if (!("conditions" in condition)) return testSql(flavour, model, caller, condition);
  const parts = condition.conditions.map((part) => sql`(${conditionSql(flavour, model, caller, part)})`);
  return joinSql(parts, ` ${condition.type} `);
}
