import { is, SQL } from "drizzle-orm";
import type { Fields } from "../schema/context.ts";
import { fieldForColumn, type ManyToMany, payloadColumns, type ResolvedRelation } from "../schema/model.ts";
import { isObject } from "../schema/valibot.ts";
import type { Change } from "../storage/record-store.ts";
import { readableKeys } from "../storage/rights.ts";
import type { WriteMethod } from "../validation/input.ts";
import { validateRecord } from "../validation/record.ts";
import { isSameValue } from "../validation/same.ts";
import type { ChangeSet, WriteTarget } from "./change-set.ts";
import { checkGivenKey } from "./given-keys.ts";
import { type Item, readRelations } from "./relations.ts";
import { setParent, setToOne, suppliedColumns } from "./to-one.ts";
import { changedTranslations } from "./translations.ts";

const hasKeyAndMembers = ({ key, body = {} }: Item): boolean =>
  key !== undefined && Object.keys(body).length > 1;

/** Each relation as it will be after the write, for the schemas in `depends`. */
function relationsAfter({ model, current }: Change, given: Map<ResolvedRelation, Item[]>): Fields {
  const values: Fields = Object.create(null);
  for (const relation of model.resource.depends ? model.relations.values() : []) {
    const items = given.get(relation)?.map(({ key, body }) => key ?? body);
    if (relation.kind !== "belongsTo") values[relation.name] = items ?? readableKeys(current, relation.name);
    else if (items) values[relation.name] = items[0];
    else values[relation.name] = current?.row[fieldForColumn(model, relation.column).name] ?? undefined;
  }
  return values;
}

function setField(changeSet: ChangeSet, change: Change, name: string, wasSent: boolean): void {
  const { model, current, write } = change;
  const given = write.input[name];
  const field = model.columns.get(name);
  if (!field) {
    if (wasSent && given !== null) changeSet.checkWritable(change, name);
    return;
  }
  if (model.keys.includes(field) && (current || given === null)) return;
  const { default: declared, notNull, generated } = field.column;
  const fallback = is(declared, SQL) ? undefined : declared;
  const value = given ?? (notNull ? fallback : null);
  // Treating a secret as unchanged would tell the caller that it had guessed the value.
  const isComparable = current && !current.unreadable.has(name) && !model.resource.hidden?.includes(name);
  if (isComparable && isSameValue(value, current.row[name])) return;
  if (generated) {
    if (wasSent) write.warn(name, `${name} is computed, and the value that was sent was ignored`);
    return;
  }
  if (current || (wasSent && !isSameValue(value, fallback))) changeSet.checkWritable(change, name);
  if (field.translates) {
    for (const translated of changedTranslations(field, current?.row[name], value))
      changeSet.checkWritable(change, translated);
  }
  write.values[name] = current ? (value ?? null) : value;
}

function checkLength({ validation }: ChangeSet, change: Change, relation: ManyToMany): void {
  const { name, min = 0, max = Number.POSITIVE_INFINITY, message } = relation;
  // A stored list that is left as it is need not keep to the limits.
  const length = change.links.get(relation)?.length ?? (change.current ? undefined : 0);
  if (length === undefined) return;
  const fault = (key: string, usual: string): void =>
    validation.faults.add([...change.path, name], key, message ?? usual);
  if (length > max) fault("stringLengthTooLong", `Must have at most ${max} items`);
  else if (length === 0 && min > 0) fault("isEmpty", "A value is required");
  else if (length < min) fault("stringLengthTooShort", `Must have at least ${min} items`);
}

/** Replaces a list of links. Those to records that the caller cannot read keep their places. */
function setManyToMany(changeSet: ChangeSet, change: Change, relation: ManyToMany, items: Item[]): void {
  const { model, name } = relation;
  const visible = readableKeys(change.current, relation.name);
  const wanted = new Map(items.map((item) => [item.key ?? item.body, item]));
  if (isSameValue([...wanted.keys()], visible)) return;
  changeSet.checkWritable(change, name);
  const linked = new Set(visible);
  const links = [...wanted.values()].map(({ key, body, path }) => {
    if (key === undefined)
      return planRecord(changeSet, { model, path, current: undefined, within: change.write }, "POST", body);
    if (!linked.has(key)) changeSet.references.push({ model, key, path });
    return key;
  });
  for (const [index, { key, readable }] of (change.current?.linked[name] ?? []).entries())
    if (!readable) links.splice(index, 0, key);
  change.links.set(relation, links);
  const dropped = visible.filter((key) => !wanted.has(key));
  const payload = payloadColumns(relation).join(", ");
  if (dropped.length > 0 && payload)
    change.write.warn(
      name,
      `Unlinking ${model.name} ${dropped.join(", ")} also deleted what each link held: ${payload}`,
    );
}

/** Plans one record: its fields and its links. Lists that need other records loaded are left pending. */
export function planRecord(
  changeSet: ChangeSet,
  target: WriteTarget,
  method: WriteMethod,
  body: unknown,
): Change {
  const { model, path, current, pointer } = target;
  const { validation } = changeSet;
  const change = changeSet.begin(target, current ? "update" : "create");
  if (!isObject(body)) {
    validation.faults.add(path, "invalidType", "Must be an object");
    return change;
  }
  const wasSent = (name: string): boolean => Object.hasOwn(body, name);
  const given = readRelations(model, method, body, path, validation);
  const supplied = suppliedColumns(change, [...given.keys()], body);
  if (pointer) supplied.add(pointer.name);
  // A child keeps whatever its item omits, as if the caller could not clear it.
  const isWritable = (name: string): boolean =>
    (!pointer || wasSent(name)) && changeSet.isWritable(change, name);
  const relations = relationsAfter(change, given);
  change.write.input = validateRecord(
    { model, method, body, path, current, isWritable, relations, supplied },
    validation,
  );
  for (const name of Object.keys(change.write.input)) setField(changeSet, change, name, wasSent(name));
  for (const relation of model.relations.values())
    if (relation.kind === "belongsTo" && relation.column !== pointer?.column)
      setToOne(changeSet, change, relation, given.get(relation), body);
  if (pointer?.column !== model.parent?.column) setParent(changeSet, change, body);
  checkGivenKey(change, body, validation.faults);
  for (const [relation, listed] of given) {
    if (relation.kind === "manyToMany") setManyToMany(changeSet, change, relation, listed);
    const items = relation.kind === "hasMany" ? listed : listed.filter(hasKeyAndMembers);
    if (relation.kind === "hasMany" || items.length > 0)
      changeSet.pending.push({ parent: change, relation, method, items });
  }
  for (const relation of model.relations.values())
    if (relation.kind === "manyToMany" && relation.writable) checkLength(changeSet, change, relation);
  return change;
}
