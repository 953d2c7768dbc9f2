import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { readNumber } from "../../../query/filters.ts";
import type { Comparison, Condition, FieldTest } from "../../../query/query.ts";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import { hasMixedTypes, toColumnValue } from "../../../schema/column-values.ts";
import { type Field, type Model, type ResolvedRelation, soleKey } from "../../../schema/model.ts";
import { allOf, asSql, rowFilter } from "../../../schema/rules.ts";
import { joinSql } from "../../statement.ts";
import { isNumber } from "../sql/tagged.ts";
import { visibleForeignKey } from "./view.ts";

const SIGNS = { eq: "=", neq: "!=", lt: "<", lte: "<=", gt: ">", gte: ">=" };
const OPPOSITES: Partial<Record<Comparison, Comparison>> = { neq: "eq", notin: "in", isnull: "isnotnull" };

/** Text with offsets does not compare as time does, so instants compare as numbers. */
export const comparableForm = (field: Field, value: SQLWrapper): SQL =>
  field.type === "instant" && field.column.dataType === "string" ? sql`julianday(${value})` : sql`${value}`;

type Operation = Pick<FieldTest, "type" | "values">;

/** How a value is bound, and the SQL that makes an operand of what was bound. */
interface Operands {
  bind(value: unknown): unknown;
  read(bound: SQL): SQL;
}

/** The `+` drops the cast's affinity, which would keep SQLite from using the column's index. */
const NUMBERS: Operands = { bind: (value) => value, read: (bound) => sql`+cast(${bound} as numeric)` };
const BLOBS: Operands = { bind: (value) => value, read: (bound) => sql`unhex(${bound})` };

function operandsOf(field: Field): Operands {
  if (field.type === "blob") return BLOBS;
  const bind = (value: unknown): unknown => toColumnValue(field, value);
  if (field.type === "integer" || field.type === "number") return { bind, read: NUMBERS.read };
  return { bind, read: (bound) => comparableForm(field, bound) };
}

/** In a mixed column, `2` is compared as a number with the numbers, and as text with the rest. */
export function compare(field: Field, column: SQLWrapper, { type, values }: Operation): SQL {
  const declared = comparison(field, column, { type, values }, operandsOf(field));
  if (!hasMixedTypes(field) || field.type !== "text" || type === "like" || type === "notlike")
    return declared;
  const numbers = values.flatMap((value) => readNumber(String(value)) ?? []);
  if (numbers.length === 0 || (type === "between" && numbers.length < 2)) return declared;
  const numeric = comparison(field, column, { type, values: numbers }, NUMBERS);
  return sql`((${isNumber(column)} and ${numeric}) or (not ${isNumber(column)} and ${declared}))`;
}

function comparison(
  field: Field,
  column: SQLWrapper,
  { type, values }: Operation,
  { bind, read }: Operands,
): SQL {
  const subject = comparableForm(field, column);
  const operand = (index: number): SQL => read(sql`${bind(values[index])}`);
  switch (type) {
    case "isnull":
      return sql`${column} is null`;
    case "isnotnull":
      return sql`${column} is not null`;
    case "in":
    case "notin": {
      const set = sql`select ${read(sql`+value`)} from json_each(${JSON.stringify(values.map(bind))})`;
      return sql`${subject} ${sql.raw(type === "in" ? "in" : "not in")} (${set})`;
    }
    case "between":
      return sql`${subject} between ${operand(0)} and ${operand(1)}`;
    case "like":
    case "notlike":
      return sql`${column} ${sql.raw(type === "like" ? "like" : "not like")} ${values[0]} escape '\\'`;
    case "decimation":
      return sql`${column} % ${values[0]} = 0`;
    default:
      return sql`${subject} ${sql.raw(SIGNS[type])} ${operand(0)}`;
  }
}

/** Selects the values that tie this side to the readable records that meet `condition`. */
export function through(link: ResolvedRelation, caller: Caller, condition: RowFilter): SQL {
  const { table } = link.model;
  const where = asSql(allOf(rowFilter(link.model, "read", caller), condition));
  if (link.kind === "hasMany") {
    return sql`select ${link.column} from ${table} where ${link.column} is not null and ${where}`;
  }
  const key = soleKey(link.model).column;
  if (link.kind === "belongsTo") return sql`select ${key} from ${table} where ${where}`;
  return sql`select ${link.from} from ${link.from.table} join ${table} on ${key} = ${link.to} where ${link.from} is not null and ${where}`;
}

/** This side's column that `through` gives values of. */
export const nearSide = (model: Model, link: ResolvedRelation): SQLWrapper =>
  link.kind === "belongsTo" ? link.column : soleKey(model).column;

function testSql(model: Model, caller: Caller, test: FieldTest): SQL {
  const link = test.relation === undefined ? undefined : model.relations.get(test.relation);
  const owner = link?.model ?? model;
  const field = test.field === undefined ? soleKey(owner) : (owner.fields.get(test.field) as Field);
  if (!link) return compare(field, field.column, test);
  if (link.kind === "belongsTo" && !test.field) return compare(field, visibleForeignKey(link, caller), test);
  // Of a list as a whole, "is not 7" means that no item is, and "is null" that there is none.
  const opposite = test.field ? undefined : OPPOSITES[test.type];
  const inner = compare(field, field.column, { ...test, type: opposite ?? test.type });
  return sql`${nearSide(model, link)} ${sql.raw(opposite ? "not in" : "in")} (${through(link, caller, inner)})`;
}

export function conditionSql(model: Model, caller: Caller, condition: Condition): SQL {
  if (!("conditions" in condition)) return testSql(model, caller, condition);
  const parts = condition.conditions.map((each) => sql`(${conditionSql(model, caller, each)})`);
  return joinSql(parts, ` ${condition.type} `);
}
