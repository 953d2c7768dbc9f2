import type { Fields } from "../schema/context.ts";
import { fieldOf, type ResolvedRelation, soleKey } from "../schema/model.ts";
import { memberOf } from "../schema/valibot.ts";
import { keyOfValues } from "../storage/keys.ts";
import type { Change } from "../storage/record-store.ts";
import type { ValidationResult } from "../validation/result.ts";
import { isScalar, keyValue, pointedAt, type ToOne } from "./members.ts";
import type { WritePlanner } from "./planner.ts";
import type { Item } from "./relations.ts";

const keyOf = ({ model }: ResolvedRelation, value: unknown): string | undefined =>
  isScalar(value) ? keyOfValues(model, [value]) : undefined;

/** The columns that a body need not give, since a relation in it or the record's place fills them in. */
export function suppliedColumns(
  { model, current }: Change,
  given: Map<ResolvedRelation, Item[]>,
  body: Fields,
): Set<string> {
  const isOmitted = (name: string): boolean =>
    current ? !Object.hasOwn(body, name) : (memberOf(body, name) ?? null) === null;
  const filled = [...given.keys(), ...(model.parent ? [model.parent] : [])];
  return new Set(
    filled
      .flatMap((link) => (link.kind === "belongsTo" ? fieldOf(model, link.column).name : []))
      .filter(isOmitted),
  );
}

/** The URL decides which parent a record is under, so the client is told if the body names another. */
export function reviewParent(
  { model, current, write, path }: Change,
  body: Fields,
  validation: ValidationResult,
  placed: unknown,
): void {
  const link = model.parent;
  if (!link) return;
  const { name } = fieldOf(model, link.column);
  const actual = keyOf(link, current ? current.row[name] : placed);
  const named = [pointedAt(link, body), current ? undefined : write.values[name]].map((value) =>
    keyOf(link, value),
  );
  if (named.some((key) => key && key !== actual))
    validation.warn(
      [...path, link.name],
      `The URL decides a ${model.name}'s ${link.name}, so the one that was sent was ignored`,
    );
}

/** Sets a to-one relation, which its column may set as well, where that is a member too. */
export function setToOne(
  planner: WritePlanner,
  { faults }: ValidationResult,
  change: Change,
  link: ToOne,
  items: Item[] | undefined,
  body: Fields,
): void {
  const { model, current, write, path } = change;
  const field = fieldOf(model, link.column);
  const { name, column } = field;
  const isKey = model.keys.includes(field);
  const [item] = items ?? [];
  const standing = keyOf(link, current?.row[name]);
  // An empty relation means none, unless it is the empty key that the record has, sent back.
  const isResent = standing === "" && pointedAt(link, body) === "";
  const byRelation = items !== undefined && item?.key !== standing && !isResent;
  const byColumn = Object.hasOwn(body, name) ? keyOf(link, write.values[name]) : undefined;
  const at = [...path, byRelation || !model.fields.has(name) ? link.name : name];
  const sent = memberOf(body, name);
  // A key is always shown as a member, so it may stand for its relation even if the input omits it.
  const byKey = isKey && !current && link.writable && !Object.hasOwn(write.input, name);

  if (byRelation && isKey && current) {
    faults.add(at, "readOnly", "A key cannot be changed");
  } else if (byRelation && byColumn !== undefined && byColumn !== item?.key) {
    faults.add(at, "notSame", `${link.name} and ${name} name different records`);
  } else if (byRelation) {
    planner.checkWritable(change, link.name);
    write.values[name] = item?.value ?? null;
  } else if (byKey && isScalar(sent) && sent !== "") {
    for (const member of [name, link.name]) planner.checkWritable(change, member);
    write.values[name] = soleKey(link.model).type === "integer" ? keyValue(link.model, String(sent)) : sent;
  }

  const value = write.values[name];
  if (value !== undefined && value !== null) {
    const key = keyOf(link, value) ?? String(value);
    if (link.checked !== false) planner.references.push({ model: link.model, key, path: at });
    return;
  }
  // A hook may yet supply it; if it does not, the constraint names the field.
  const isMissing = current ? value === null : !column.hasDefault;
  if (link.writable && column.notNull && isMissing && !model.resource.before)
    faults.add(at, "isEmpty", "A value is required");
}
