import { GUEST } from "../schema/access.ts";
import type { Fields } from "../schema/context.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import type { Field, Model } from "../schema/model.ts";
import { constraintsOf } from "../schema/tables.ts";
import { getMember } from "../schema/valibot.ts";
import type { Change } from "../storage/record-store.ts";
import type { Faults } from "../validation/faults.ts";
import { hasClientKey, isScalar, relationsUsing } from "./members.ts";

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

/** The parts of a key that point at another record. */
function foreignKeyParts(model: Model): Field[] {
  const { foreignKeyColumns } = constraintsOf(model.table);
  return model.keys.filter(
    (key) => relationsUsing(model, key).length > 0 || foreignKeyColumns.includes(key.column.name),
  );
}

/** A database may number a missing integer key by itself, which would attach the record to an unrelated one. */
export function requireForeignKeyParts(
  { model, write, path }: Change,
  inherited: Field | undefined,
  faults: Faults,
): void {
  for (const key of memoizeForCaller(model, GUEST, "foreign key parts", () => foreignKeyParts(model))) {
    const isAutoNumbered = key.type === "integer" && model.keys.length === 1 && !key.column.defaultFn;
    if (isAutoNumbered && key !== inherited && (write.values[key.name] ?? null) === null)
      faults.add([...path, key.name], "isEmpty", "A value is required");
  }
}
