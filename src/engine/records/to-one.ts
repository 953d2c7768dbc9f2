import type { Fields } from "../schema/context.ts";
import { fieldForColumn, type ResolvedRelation, soleKey, type ToOne } from "../schema/model.ts";
import { getMember } from "../schema/valibot.ts";
import { buildKey } from "../storage/keys.ts";
import type { Change } from "../storage/record-store.ts";
import type { ChangeSet } from "./change-set.ts";
import { isScalar, parseKey, relatedKeyIn } from "./members.ts";
import type { Item } from "./relations.ts";

const toKey = ({ model }: ResolvedRelation, value: unknown): string | undefined =>
  isScalar(value) ? buildKey(model, [value]) : undefined;

/** The columns that a body need not give, since a relation in it or the URL fills them in. */
export function suppliedColumns(change: Change, given: ResolvedRelation[], body: Fields): Set<string> {
  const { model, current } = change;
  const isOmitted = (name: string): boolean =>
    current ? !Object.hasOwn(body, name) : (getMember(body, name) ?? null) === null;
  const toOne = [...given, model.parent].filter((relation) => relation?.kind === "belongsTo");
  return new Set(toOne.map(({ column }) => fieldForColumn(model, column).name).filter(isOmitted));
}

/** Puts a new record under the parent in the URL, and warns if the body names another. */
export function setParent({ parentKey }: ChangeSet, { model, current, write }: Change, body: Fields): void {
  const { parent } = model;
  if (!parent) return;
  const { name } = fieldForColumn(model, parent.column);
  const fromUrl = parentKey === undefined || write.within ? undefined : parseKey(parent.model, parentKey);
  const actual = toKey(parent, current ? current.row[name] : fromUrl);
  const sent = [relatedKeyIn(body, parent), current ? undefined : write.values[name]];
  if (sent.map((value) => toKey(parent, value)).some((key) => key && key !== actual))
    write.warn(
      parent.name,
      `The URL decides a ${model.name}'s ${parent.name}, so the one that was sent was ignored`,
    );
  if (!current && fromUrl !== undefined) write.values[name] = fromUrl;
}

/** Sets a to-one relation, which a body may give by the relation's name or by its column's. */
export function setToOne(
  changeSet: ChangeSet,
  change: Change,
  relation: ToOne,
  items: Item[] | undefined,
  body: Fields,
): void {
  const { faults } = changeSet.validation;
  const { model, current, write, path } = change;
  const field = fieldForColumn(model, relation.column);
  const { name, column } = field;
  const isKey = model.keys.includes(field);
  const [item] = items ?? [];
  const storedKey = toKey(relation, current?.row[name]);
  // Empty text means "none", unless the related record's key really is empty.
  const resendsEmptyKey = storedKey === "" && relatedKeyIn(body, relation) === "";
  const setsRelation = items !== undefined && item?.key !== storedKey && !resendsEmptyKey;
  const keyInColumn = Object.hasOwn(body, name) ? toKey(relation, write.values[name]) : undefined;
  const at = [...path, setsRelation || !model.fields.has(name) ? relation.name : name];
  const sent = getMember(body, name);
  // A key is always shown as a member, so a client may send it even if the input schema omits it.
  const acceptsKeyMember = isKey && !current && relation.writable && !Object.hasOwn(write.input, name);

  if (setsRelation && isKey && current) {
    faults.add(at, "readOnly", "A key cannot be changed");
  } else if (setsRelation && keyInColumn !== undefined && keyInColumn !== item?.key) {
    faults.add(at, "notSame", `${relation.name} and ${name} name different records`);
  } else if (setsRelation) {
    changeSet.checkWritable(change, relation.name);
    write.values[name] = item?.value ?? null;
  } else if (acceptsKeyMember && isScalar(sent) && sent !== "") {
    for (const member of [name, relation.name]) changeSet.checkWritable(change, member);
    write.values[name] =
      soleKey(relation.model).type === "integer" ? parseKey(relation.model, String(sent)) : sent;
  }

  const value = write.values[name];
  if (value !== undefined && value !== null) {
    const key = toKey(relation, value) ?? String(value);
    if (relation.checked !== false) changeSet.references.push({ model: relation.model, key, path: at });
    return;
  }
  // A `before` hook may still supply the value. If it does not, the database's constraint names the field.
  const isMissing = current ? value === null : !column.hasDefault;
  const isRequired = relation.required ?? (column.notNull && !model.resource.before);
  if (relation.writable && isRequired && isMissing)
    faults.add(at, "isEmpty", relation.message ?? "A value is required");
}
