import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { resolvePath } from "../../../query/names.ts";
import { parseNumber } from "../../../query/values.ts";
import type { Caller, RowFilter } from "../../../schema/access.ts";
import { hasMixedTypes, toColumnValue } from "../../../schema/column-values.ts";
import type { Condition, FieldTest } from "../../../schema/conditions.ts";
import { OPERATORS, OPPOSITES, type Predicate } from "../../../schema/conditions.ts";
import { type Field, type Model, type ResolvedRelation, soleKey } from "../../../schema/model.ts";
import { allOf, asSql, rowFilter, visibleForeignKey } from "../../../schema/rules.ts";
import { joinSql } from "../../statement.ts";
import { translatedText } from "../sql/translations.ts";
import { isNumber } from "../sql/values.ts";

/** Times with different offsets do not sort correctly as text, so they are compared as numbers. */
export const comparableForm = (field: Field, value: SQLWrapper): SQL =>
  field.type === "instant" && field.column.dataType === "string" ? sql`julianday(${value})` : sql`${value}`;

/** How a value is bound, and the SQL that makes an operand of what was bound. */
interface Operands {
  bind(value: unknown): unknown;
  read(bound: SQL): SQL;
}

/** The `+` drops the cast's affinity, which would keep SQLite from using the column's index. */
const NUMBERS: Operands = { bind: (value) => value, read: (bound) => sql`+cast(${bound} as numeric)` };
const BLOBS: Operands = { bind: (value) => value, read: (bound) => sql`unhex(${bound})` };

function operandsFor(field: Field): Operands {
  if (field.type === "blob") return BLOBS;
  const bind = (value: unknown): unknown => toColumnValue(field, value);
  if (field.type === "integer" || field.type === "number") return { bind, read: NUMBERS.read };
  return { bind, read: (bound) => comparableForm(field, bound) };
}

/** In a column of mixed types, `2` is compared as a number with the numbers, and as text with the rest. */
export function compare(field: Field, column: SQLWrapper, { type, values }: Predicate): SQL {
  const declared = comparison(field, column, { type, values }, operandsFor(field));
  const mayHoldNumbers = hasMixedTypes(field) && field.type === "text";
  if (!mayHoldNumbers || type === "like" || type === "notlike") return declared;
  const numbers = values.flatMap((value) => parseNumber(String(value)) ?? []);
  if (numbers.length === 0 || (type === "between" && numbers.length < 2)) return declared;
  const numeric = comparison(field, column, { type, values: numbers }, NUMBERS);
  return sql`((${isNumber(column)} and ${numeric}) or (not ${isNumber(column)} and ${declared}))`;
}

function comparison(
  field: Field,
  column: SQLWrapper,
  { type, values }: Predicate,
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
      return sql`${subject} ${sql.raw(OPERATORS[type])} ${operand(0)}`;
  }
}

/** Selects the values of `joinColumn` that lead to a readable related record that meets `condition`. */
export function selectJoinValues(relation: ResolvedRelation, caller: Caller, condition: RowFilter): SQL {
  const { table } = relation.model;
  const where = asSql(allOf(rowFilter(relation.model, "read", caller), condition));
  if (relation.kind === "hasMany") {
    return sql`select ${relation.column} from ${table} where ${relation.column} is not null and ${where}`;
  }
  const key = soleKey(relation.model).column;
  if (relation.kind === "belongsTo") return sql`select ${key} from ${table} where ${where}`;
  return sql`select ${relation.from} from ${relation.from.table} join ${table} on ${key} = ${relation.to} where ${relation.from} is not null and ${where}`;
}

/** The column of `model` that a relation joins on. */
export const joinColumn = (model: Model, relation: ResolvedRelation): SQLWrapper =>
  relation.kind === "belongsTo" ? relation.column : soleKey(model).column;

/** Compares the text that is shown. An exact match also takes the original, so that a link works in every language. */
function compareField(owner: Model, field: Field, test: Predicate, languages: string[] | undefined): SQL {
  const text = translatedText(owner, field, languages);
  if (!text) return compare(field, field.column, test);
  const isExact = ["eq", "in"].includes(OPPOSITES[test.type] ?? test.type);
  if (!isExact) return compare(field, text, test);
  const opposite = OPPOSITES[test.type];
  const either = sql`select 1 from (select ${text} as "$text" union all select ${field.column})
    where ${compare(field, sql`"$text"`, { ...test, type: opposite ?? test.type })}`;
  return opposite ? sql`(${text} is not null and not exists (${either}))` : sql`exists (${either})`;
}

function testSql(model: Model, caller: Caller, test: FieldTest, languages: string[] | undefined): SQL {
  const { relation, owner, field } = resolvePath(model, test);
  if (!relation) return compareField(owner, field, test, languages);
  if (relation.kind === "belongsTo" && !test.field)
    return compare(field, visibleForeignKey(relation, caller), test);
  // For a whole list, "is not 7" means that no item is 7, and "is null" means that the list is empty.
  const opposite = test.field ? undefined : OPPOSITES[test.type];
  const inner = compareField(owner, field, { ...test, type: opposite ?? test.type }, languages);
  return sql`${joinColumn(model, relation)} ${sql.raw(opposite ? "not in" : "in")} (${selectJoinValues(relation, caller, inner)})`;
}

export function conditionSql(model: Model, caller: Caller, condition: Condition, languages?: string[]): SQL {
  if (!("conditions" in condition)) return testSql(model, caller, condition, languages);
  const parts = condition.conditions.map((part) => sql`(${conditionSql(model, caller, part, languages)})`);
  return joinSql(parts, ` ${condition.type} `);
}
