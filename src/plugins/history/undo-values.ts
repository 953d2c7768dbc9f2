import { type Field, fieldForColumn, type Model } from "../../engine/schema/model.ts";
import { getMember } from "../../engine/schema/valibot.ts";
import { quoteText } from "../../engine/storage/statement.ts";
import { valueIn } from "./copy.ts";
import {
  BEFORE,
  because,
  changes,
  INSERTS,
  type Obstacle,
  obstacle,
  type Part,
  type Plan,
} from "./undo-plan.ts";

/** SQL for whether a value is one that a field cannot hold, as after a change of its type. */
function misfits({ type, column, file }: Field, value: string): string | undefined {
  if (file) return `iif(json_valid(${value}),${value}->>'key',null) is null`;
  if (column.enumValues?.length) return `${value} not in (${column.enumValues.map(quoteText).join()})`;
  if (column.dataType === "custom") return undefined;
  if (type === "json") return `not json_valid(${value})`;
  if (type === "boolean") return `${value} not in (0,1)`;
  if (type === "integer") return `${value} is not cast(${value} as integer)`;
  return type === "number" ? `${value} is not cast(${value} as numeric)` : undefined;
}

export const noLongerTaken = (column: string): string =>
  `had a value for "${column}" that the field no longer takes`;

/** Values that no longer fit the table, since its declaration has changed. */
export function outdatedValues(plan: Plan, part: Part): Obstacle[] {
  const { model, copied, columns } = part;
  const refuse = (where: string, reason: string): Obstacle =>
    obstacle(plan, part, { where, problem: because(part, reason) });
  const dropped = copied
    .filter((column) => !columns.includes(column))
    .map((column) =>
      refuse(
        `${valueIn(BEFORE, column)} is not null and ${changes(column)}`,
        `had a value for "${column}", and that field has since been changed or removed`,
      ),
    );
  const fields = [...(model?.columns.values() ?? [])];
  const unfit = fields.flatMap((field) => {
    const { name } = field.column;
    const value = valueIn(BEFORE, name);
    if (!copied.includes(name))
      return model && isRequired(model, field)
        ? refuse(INSERTS, `has no "${name}", which has since become required`)
        : [];
    const test = misfits(field, value);
    return test ? refuse(`${value} is not null and ${test} and ${changes(name)}`, noLongerTaken(name)) : [];
  });
  return [...dropped, ...unfit];
}

export function isRequired(model: Model, { name, column, file }: Field): boolean {
  if (column.hasDefault || column.generated) return false;
  const schema = getMember(model.resource.input?.entries, name);
  const isPointer = [...model.relations.values()].some(
    (relation) =>
      relation.kind === "belongsTo" &&
      relation.required &&
      fieldForColumn(model, relation.column).name === name,
  );
  const isOptional = !schema || ["optional", "exact_optional", "nullish"].includes(schema.type);
  return column.notNull || isPointer || file?.required === true || !isOptional;
}
