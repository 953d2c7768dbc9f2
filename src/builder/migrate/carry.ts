// Carries one stored value from a field's old definition to its new one.
import * as v from "valibot";
import { memoizeByObject } from "../../engine/schema/memo.ts";
import { getMember, isObject } from "../../engine/schema/valibot.ts";
import { fieldSchema, storedDefault } from "../declare/field-schema.ts";
import type { FieldDefinition, FieldType } from "../definition/types.ts";
import { convert, parseStructure } from "./convert.ts";
import type { Effects } from "./effects.ts";
import { becomesRequired, changesType, type FieldPair, isRenamed, takesDefault } from "./pairs.ts";

const isEmpty = (value: unknown): boolean =>
  value === undefined || value === null || (Array.isArray(value) && value.length === 0);

const hasFields = (field: FieldDefinition | undefined): boolean => Boolean(field?.fields?.length);

/** Whether the new validators may refuse a value that the old ones took. */
function isTighter(before: FieldDefinition, after: FieldDefinition): boolean {
  const differs = (option: "min" | "max" | "pattern"): boolean =>
    after[option] !== undefined && after[option] !== before[option];
  const isRaised = (low: unknown, high: unknown): boolean =>
    typeof low === "number" && typeof high === "number" && high > low;
  return (
    (differs("min") && !isRaised(after.min, before.min)) ||
    (differs("max") && !isRaised(before.max, after.max)) ||
    differs("pattern") ||
    (after.unique === true && !before.unique) ||
    before.values?.some((value) => !after.values?.includes(value)) === true
  );
}

/** Whether any stored value may have to change, or be reported. */
export const needsCarrying = memoizeByObject((pair: FieldPair): boolean => {
  const { before, after, fields } = pair;
  if (!before || !after) return !after || becomesRequired(pair) || takesDefault(pair);
  return (
    changesType(pair) ||
    becomesRequired(pair) ||
    isTighter(before, after) ||
    hasFields(before) !== hasFields(after) ||
    fields.some((field) => isRenamed(field) || needsCarrying(field))
  );
});

/** The schema of one value or item as it is stored, which no filter will see again. */
const storedSchema = memoizeByObject((field: FieldDefinition): v.GenericSchema => {
  const { filters: _, default: __, list, unique: ___, min, max, ...rest } = field;
  const limits = list ? {} : { ...(min !== undefined && { min }), ...(max !== undefined && { max }) };
  return fieldSchema({ ...rest, ...limits, required: true });
});

function carryMembers(pair: FieldPair, object: object, isDeclared: boolean, effects: Effects): object {
  const members = new Map(Object.entries(object));
  const carried = pair.fields.flatMap((field): [string, unknown][] => {
    const name = (isDeclared ? field.before : field.after)?.name;
    if (name !== undefined) members.delete(name);
    const value = carry(field, name === undefined ? undefined : getMember(object, name), effects);
    return field.after && value !== undefined ? [[field.after.name, value]] : [];
  });
  effects.add(pair, "undeclared", [...members.values()].filter((value) => !isEmpty(value)).length);
  return Object.fromEntries(carried);
}

function carryItem(
  pair: FieldPair,
  after: FieldDefinition,
  from: FieldType,
  item: unknown,
  effects: Effects,
): unknown {
  const value = convert(item, from, after.type);
  if (value !== undefined && after.type === "json") return value;
  // An object with no fields holds anything.
  if (isObject(value))
    return pair.fields.length > 0 ? carryMembers(pair, value, hasFields(pair.before), effects) : value;
  const parsed = value === undefined ? undefined : v.safeParse(storedSchema(after), value);
  // A schema may also give a value its stored form, as it does when it turns an instant into UTC.
  if (parsed?.success) return from === after.type ? value : parsed.output;
  effects.add(pair, from === after.type ? "invalid" : "unconvertible");
  return undefined;
}

/** A stored value as the items of its new field, and their type. */
function itemsOf(
  before: FieldDefinition | undefined,
  after: FieldDefinition,
  value: unknown,
): [unknown[], FieldType] {
  // The members of a JSON value that becomes an object had no field of their own.
  const { type, list }: Partial<FieldDefinition> = before ?? { type: "json" };
  const spelled = type === "text" && !list && after.list ? parseStructure(String(value)) : undefined;
  if (Array.isArray(spelled)) return [spelled, "json"];
  const staysWhole = after.type === "json" && !after.list;
  if (staysWhole && list) return [[value], "json"];
  const isList = Array.isArray(value) && (list || after.list);
  return [isList ? value : [value], type];
}

const becomesShort = ({ before }: FieldPair, { list, min }: FieldDefinition, length: number): boolean =>
  list === true && length < Number(min ?? 0) && !(before?.list && before.min === min);

function fitList(pair: FieldPair, after: FieldDefinition, items: unknown[], effects: Effects): unknown[] {
  const { list, max } = after;
  const kept = items.slice(0, list ? Number(max ?? items.length) : 1);
  effects.add(pair, "surplus", items.length - kept.length);
  if (kept.length > 0 && becomesShort(pair, after, kept.length)) effects.add(pair, "short");
  return kept;
}

/** The value that the new field holds, or `undefined`. All that is lost on the way is added to `effects`. */
export function carry(pair: FieldPair, stored: unknown, effects: Effects): unknown {
  const { before, after } = pair;
  if (!after) {
    if (!isEmpty(stored)) effects.add(pair, "values");
    return undefined;
  }
  if (before && !needsCarrying(pair)) return stored;
  const isAbsent = stored === undefined || stored === null;
  const isEmptyList = before?.list && isEmpty(stored);
  const [items, from] = isAbsent || isEmptyList ? [[], after.type] : itemsOf(before, after, stored);
  if (items.length === 0) {
    if (takesDefault(pair)) return storedDefault(after);
    // JSON or text that spelled an empty list was a value until now.
    if (becomesRequired(pair) || (after.required && !isAbsent && !isEmptyList)) effects.add(pair, "missing");
    if (!after.list || isAbsent) return undefined;
    if (!after.required && becomesShort(pair, after, 0)) effects.add(pair, "short");
    return [];
  }
  const valid = items
    .map((item) => carryItem(pair, after, from, item, effects))
    .filter((item) => item !== undefined);
  const kept = fitList(pair, after, valid, effects);
  return after.list && kept.length > 0 ? kept : kept[0];
}
