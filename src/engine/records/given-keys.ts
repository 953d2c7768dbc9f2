import { getTableConfig } from "drizzle-orm/sqlite-core";
import { GUEST } from "../schema/access.ts";
import type { Fields } from "../schema/context.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import type { Field, Model } from "../schema/model.ts";
import { memberOf } from "../schema/valibot.ts";
import type { Change } from "../storage/record-store.ts";
import type { Faults } from "../validation/faults.ts";
import type { ValidationResult } from "../validation/result.ts";
import { isScalar, relationsOver, takesKey } from "./members.ts";

/** Tells the client of each part of a key that it sent and that will not be stored. */
export function reviewKey(
  { model, current, write, path }: Change,
  body: Fields,
  validation: ValidationResult,
): void {
  for (const { name } of model.fields.size > 0 ? model.keys : []) {
    const sent = memberOf(body, name) ?? "";
    if (sent === "" || (!current && (name in write.values || Object.hasOwn(write.input, name)))) continue;
    if (current && isScalar(sent) && String(sent) === String(current.row[name])) continue;
    if (current && takesKey(model))
      validation.faults.add([...path, name], "readOnly", "A key cannot be changed");
    else validation.warn([...path, name], `${name} is read-only, and the value that was sent was ignored`);
  }
}

/** The parts of a key that point at another record. */
function borrowedKeys(model: Model): Field[] {
  const pointers = getTableConfig(model.table).foreignKeys.flatMap((key) => key.reference().columns);
  return model.keys.filter(
    (key) => relationsOver(model, key).length > 0 || pointers.some(({ name }) => name === key.column.name),
  );
}

/** SQLite would fill in a missing key with the next rowid, and so attach the record to a stranger. */
export function requireBorrowedKeys(
  { model, write, path }: Change,
  inherited: Field | undefined,
  faults: Faults,
): void {
  for (const key of memoizeForCaller(model, GUEST, "borrowed keys", () => borrowedKeys(model))) {
    const takesRowid = key.type === "integer" && model.keys.length === 1 && !key.column.defaultFn;
    if (takesRowid && key !== inherited && (write.values[key.name] ?? null) === null)
      faults.add([...path, key.name], "isEmpty", "A value is required");
  }
}
