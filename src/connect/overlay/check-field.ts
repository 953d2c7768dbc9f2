import { checkField } from "../../builder/definition/check-field.ts";
import type { Path, Review } from "../../builder/definition/review.ts";
import type { FieldDefinition, RuleDefinition } from "../../builder/definition/types.ts";
import type { Column } from "../catalogue.ts";
import { type Plan, writableColumns } from "../plan.ts";
import { suitableTypes, type TableField } from "./describe.ts";

const FIELD_NAME = /^\p{L}[\p{L}\p{N}_]*$/u;
/** Names that a reply uses for itself. */
const TAKEN = ["self", "curies", "warnings"];

type Refuse = (option: keyof FieldDefinition, message: string) => void;

export function refuseOwner(review: Review, rule: RuleDefinition | undefined, path: Path): void {
  if ([rule].flat().includes("owner"))
    review.add(path, "unsuitable", "A connected table does not record who created a row, so it has no owner");
}

function checkColumn(
  refuse: Refuse,
  plan: Plan,
  column: Column,
  own: TableField,
  field: FieldDefinition,
): void {
  const { table } = plan;
  const { name, choices, maxLength = Infinity } = column;
  const types = suitableTypes(column, table);
  const hasDefault = field.default !== undefined && field.default !== null;
  if (field.type && !types.includes(field.type))
    refuse(
      "type",
      `The column ${name} is ${column.sqlType || "untyped"}. Leave the type out, or choose one of: ${types.join(", ")}`,
    );
  if (field.list) refuse("list", `The table decides what ${name} holds`);
  if (field.unique && !own.unique)
    refuse("unique", `${table.name} has no unique index on ${name}, and Hallway never adds one`);
  if (field.required === false && own.required && !hasDefault)
    refuse("required", `${table.name} requires ${name}`);
  if (choices && field.values?.some((value) => !choices.includes(value)))
    refuse("values", `The column ${name} takes only: ${choices.join(", ")}`);
  if (hasDefault && (field.hidden || !writableColumns(plan).some((writable) => writable.column === column)))
    refuse("default", `No client writes ${name}, so it cannot have a default`);
  if (hasDefault && choices && types[0] === "choice" && !choices.includes(String(field.default)))
    refuse("default", `The column ${name} takes only: ${choices.join(", ")}`);
  if (typeof field.default === "string" && field.default.length > maxLength)
    refuse("default", `The column ${name} takes at most ${maxLength} characters`);
  for (const option of table.keys.includes(name) ? (["hidden", "read", "versions"] as const) : [])
    if (field[option] && field[option] !== "anyone")
      refuse(option, `${name} is a key, which every record's address shows`);
}

function checkRelation(refuse: Refuse, own: TableField, field: FieldDefinition): void {
  if (field.type && field.type !== "relation")
    refuse("type", `${own.column} is a relation. Leave the type out`);
  if (field.list !== undefined && field.list !== Boolean(own.list))
    refuse("list", `The foreign keys make this a relation to ${own.list ? "many records" : "one record"}`);
  if (field.unique) refuse("unique", "Hallway never adds an index to a connected table");
  if (field.required && own.list) refuse("required", "Only a relation to one record can be required");
  if (field.inverse !== undefined) refuse("inverse", `Rename the other end among the fields of ${own.to}`);
}

/** Checks a definition's field against the column or relation that it describes. */
export function checkTableField(
  review: Review,
  plan: Plan,
  own: TableField,
  field: FieldDefinition,
  path: Path,
): void {
  const refuse: Refuse = (option, message) => review.add([...path, option], "unsuitable", message);
  const { name, type = field.values && own.type === "text" ? "choice" : own.type } = field;
  if (name !== own.name && !FIELD_NAME.test(name))
    review.add([...path, "name"], "regexNotMatch", "Use letters, digits and _, starting with a letter");
  if (name !== own.name && TAKEN.includes(name))
    review.add([...path, "name"], "reserved", `A reply uses the name ${name} already. Choose another name`);
  refuseOwner(review, field.read, [...path, "read"]);
  refuseOwner(review, field.write, [...path, "write"]);
  const column = plan.table.columns.find((other) => own.type !== "relation" && other.name === own.column);
  if (column) checkColumn(refuse, plan, column, own, field);
  else checkRelation(refuse, own, field);
  if (review.hasFault([...path, "type"])) return;
  // What the table has by itself needs no check, and may be what a built field of its type could not have.
  const added = Object.entries(field).filter(([option, value]) => Reflect.get(own, option) !== value);
  const values = type === "choice" && own.values && { values: own.values };
  checkField(review, { ...values, ...Object.fromEntries(added), name, type }, path, false);
}
