import type { Fields } from "../schema/context.ts";
import { memoizeByObject } from "../schema/memo.ts";
import { type Field, type Model, relationsUsing } from "../schema/model.ts";
import { constraintsOf } from "../schema/tables.ts";
import { getMember } from "../schema/valibot.ts";
import type { Change } from "../storage/record-store.ts";
import type { Faults } from "../validation/faults.ts";
import { hasClientKey, isScalar } from "./members.ts";

/** Tells the client of each part of a key that it sent and that will not be stored. */
export function checkGivenKey({ model, current, write, path }: Change, body: Fields, faults: Faults): void {
  for (const { name } of model.fields.size > 0 ? model.keys : []) {
    const sent = getMember(body, name) ?? "";
    const isAccepted = current
      ? isScalar(sent) && String(sent) === String(current.row[name])
      : name in write.values || Object.hasOwn(write.input, name);
    if (sent === "" || isAccepted) continue;
    if (current && hasClientKey(model)) faults.add([...path, name], "readOnly", "A key cannot be changed");
    else write.warn(name, `${name} is read-only, and the value that was sent was ignored`);
  }
}

/** A model's key, if it points at another record and is of the kind that a database numbers by itself. */
const findNumberedForeignKey = memoizeByObject((model: Model): Field | undefined => {
  const [key, second] = model.keys;
  if (second || key?.type !== "integer" || key.column.defaultFn) return undefined;
  const isDeclared = constraintsOf(model.table).foreignKeyColumns.includes(key.column.name);
  return isDeclared || relationsUsing(model, key).length > 0 ? key : undefined;
});

/** A database may number a missing integer key by itself, which would attach the record to an unrelated one. */
export function requireForeignKey(
  { model, write, path }: Change,
  inherited: Field | undefined,
  faults: Faults,
): void {
  const key = findNumberedForeignKey(model);
  if (key && key !== inherited && (write.values[key.name] ?? null) === null)
    faults.add([...path, key.name], "isEmpty", "A value is required");
}
