import * as v from "valibot";
import { recorded } from "../../builder/calls.ts";
import { fieldSchema } from "../../builder/declare/field-schema.ts";
import type { FieldDefinition } from "../../builder/definition/types.ts";
import { asNode, asSchema, unwrap } from "../../engine/schema/valibot.ts";
import type { Column, Table } from "../catalogue.ts";

const withMessage = recorded("v.message", (schema: v.GenericSchema, message: string) =>
  v.message(schema, message),
);

const isMoment = ({ type }: FieldDefinition): boolean => ["date", "time", "instant"].includes(type);
const isText = ({ type }: FieldDefinition): boolean => ["text", "choice", "email", "url"].includes(type);

/** Filters come first, so that the column judges the value that it will store. */
function withFilters({ name, filters, message }: FieldDefinition, own: v.GenericSchema): v.GenericSchema {
  const filter = asSchema(unwrap(asNode(fieldSchema({ name, type: "text", filters, message }, v.string()))));
  const actions = own.type === "string" ? (asNode(own).pipe?.slice(1) ?? []) : [own];
  return v.pipe(filter, ...(actions as v.GenericPipeAction[]));
}

/**
 * Splits a field into `base`, which is what its column takes, and the `rest`, which the builder adds to
 * that. With no `base`, the field's type says what it takes.
 */
export function columnSchema(
  field: FieldDefinition,
  { column, required: isNeeded }: { column: Column; required: boolean },
  { dialect }: Table,
  own: v.GenericSchema,
): { base: v.GenericSchema | undefined; rest: FieldDefinition } {
  const { type, values, filters, message, required } = field;
  const rest: FieldDefinition = {
    ...field,
    type: type === "choice" && String(values) === String(column.choices) ? "text" : type,
    max: column.type === "text" && field.max === column.maxLength ? undefined : field.max,
    required: required || isNeeded,
    filters: undefined,
  };
  const isUntyped = dialect === "sqlite" && column.type === "any";
  const takesOwnForm = isMoment(field) ? column.type === "text" || isUntyped : isUntyped && !isText(field);
  if (takesOwnForm) return { base: undefined, rest };
  // An untyped column takes numbers too, which validators of text cannot judge.
  const judgesText =
    rest.type !== "text" || (filters?.[0] ?? field.pattern ?? field.min ?? field.max) !== undefined;
  let base: v.GenericSchema = isUntyped && judgesText ? v.string() : own;
  if (filters?.length && isText(field)) base = withFilters(field, base);
  if (type === "integer" && column.type !== "integer")
    base = v.pipe(base, v.number(), v.integer()) as v.GenericSchema;
  // To a NOT NULL column, empty text is a value. To someone who ticks "required", it is not.
  if (required && !isNeeded && isText(field)) base = v.pipe(base as v.GenericSchema<string>, v.nonEmpty());
  return { base: message ? withMessage(base, message) : base, rest };
}
