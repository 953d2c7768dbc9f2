import { fieldForColumn, type HasMany, type Model, relationsUsing, soleKey } from "../schema/model.ts";
import { countChildren, load } from "../storage/index.ts";
import type { Change, StoredRecord } from "../storage/record-store.ts";
import { isSameValue } from "../validation/same.ts";
import type { ChangeSet, PendingList } from "./change-set.ts";
import { findKeyInBody, hasClientKey, valuesSentFor } from "./members.ts";
import { planRecord } from "./plan-record.ts";
import type { Item } from "./relations.ts";

/** A new parent has no key yet, unless the client chose it. */
const parentKeyValue = ({ model, current, write }: Change): unknown =>
  (current?.row ?? write.values)[soleKey(model).name] ?? undefined;

const childKey = ({ model, column }: HasMany, { key, body }: Item, parentKey: unknown): string | undefined =>
  key ?? findKeyInBody(model, body, new Map([[fieldForColumn(model, column), parentKey]]));

/** Plans one item of a `hasMany` list as a new, changed or moved child, or adds its fault. */
function planChild(
  changeSet: ChangeSet,
  { parent, method }: PendingList,
  relation: HasMany,
  item: Item,
  current: StoredRecord | undefined,
): Change | undefined {
  const { model } = relation;
  const { path, body: sent = {} } = item;
  const pointer = fieldForColumn(model, relation.column);
  const pointerNames = [pointer, ...relationsUsing(model, pointer)].map(({ name }) => name);
  const parentKey = parentKeyValue(parent);
  const isParent = (value: unknown): boolean =>
    parentKey !== undefined && String(value) === String(parentKey);
  const fault = (key: string, message: string): undefined =>
    void changeSet.validation.faults.add(path, key, message);
  const body = Object.fromEntries(Object.entries(sent).filter(([name]) => !pointerNames.includes(name)));
  const target = { model, path, current, within: parent.write, pointer };

  if (valuesSentFor(model, pointer, sent).some((value) => value !== "" && !isParent(value)))
    return fault("notSame", `It names another ${parent.model.name} than the one that it is sent in`);
  if (!current) {
    const key = childKey(relation, item, parentKey);
    if (key && !(item.body && hasClientKey(model)))
      return fault("noRecordFound", `There is no ${model.name} "${key}"`);
    if (model.resource.lists === false)
      return fault("invalidType", `A ${model.name} must be created by itself`);
    const child = planRecord(changeSet, target, "POST", body);
    for (const name of pointerNames) changeSet.checkWritable(child, name);
    if (parentKey !== undefined) child.write.values[pointer.name] = parentKey;
    return child;
  }

  const moves = !isParent(current.row[pointer.name]);
  const leavesParent = moves && current.row[pointer.name] !== null;
  if (moves && (model.keys.includes(pointer) || model.parent?.column === relation.column))
    return fault("readOnly", `A ${model.name} cannot move to another ${parent.model.name}`);
  // A client that copies a record along with its list must not take the original's children by accident.
  const hasOnlyKey = Object.keys(body).every((name) => model.keys.some((key) => key.name === name));
  if (leavesParent && !hasOnlyKey)
    return fault(
      "recordFound",
      `It belongs to another ${parent.model.name}. To move it here, send only its key`,
    );
  const child = planRecord(changeSet, target, method === "PATCH" ? "PATCH" : "PUT", body);
  if (!moves) return child;
  for (const name of pointerNames) changeSet.checkWritable(child, name);
  child.write.values[pointer.name] = parentKey ?? null;
  if (leavesParent)
    changeSet.validation.warn(path, `This ${model.name} was moved here from another ${parent.model.name}`);
  return child;
}

function planList(
  changeSet: ChangeSet,
  list: PendingList,
  relation: HasMany,
  stored: Map<string, StoredRecord>,
): Change[] {
  const seen = new Set<string | undefined>();
  return list.items.flatMap((item) => {
    // Siblings share the parent's part of a key, so duplicates show even before that part is known.
    const siblingKey = childKey(relation, item, "");
    if (siblingKey !== undefined && seen.has(siblingKey)) {
      changeSet.validation.faults.add(item.path, "recordFound", "It is in the list twice");
      return [];
    }
    seen.add(siblingKey);
    const key = childKey(relation, item, parentKeyValue(list.parent));
    return planChild(changeSet, list, relation, item, key === undefined ? undefined : stored.get(key)) ?? [];
  });
}

/** Plans the lists of one `hasMany` relation. Children that a list omits are kept, with a warning. */
async function planChildren(changeSet: ChangeSet, relation: HasMany, lists: PendingList[]): Promise<void> {
  const { model, name } = relation;
  const parents = lists.map(({ parent }) => parent);
  const keys = lists.flatMap(({ parent, items }) =>
    items.flatMap((item) => childKey(relation, item, parentKeyValue(parent)) ?? []),
  );
  const [stored, counts] = await Promise.all([
    load(model, changeSet.context, keys),
    countChildren(relation, changeSet.context, parents),
  ]);
  const pointer = fieldForColumn(model, relation.column);
  for (const list of lists) {
    const children = planList(changeSet, list, relation, stored);
    if (children.length > 0) list.parent.links.set(relation, children);
    if (!list.parent.current)
      for (const child of children) child.newParent = { parent: list.parent, pointer };
    const staying = children.filter(({ current, write }) => current && !(pointer.name in write.values));
    const omitted = (counts.get(list.parent) ?? 0) - staying.length;
    const kept = `${omitted} that the list omits ${omitted === 1 ? "was" : "were"} kept`;
    if (omitted > 0) list.parent.write.warn(name, `${kept}. To remove a ${model.name}, delete it`);
  }
}

/** A record that is only linked is not written, so the client is told of each edit that it sent. */
async function warnOfEdits({ context, validation }: ChangeSet, model: Model, items: Item[]): Promise<void> {
  const stored = await load(model, context, [...new Set(items.map(({ key }) => key as string))]);
  for (const { key, body = {}, path } of items) {
    const current = stored.get(key as string);
    for (const [name, value] of current ? Object.entries(body) : []) {
      const field = model.fields.get(name);
      const isInput = Object.hasOwn(model.resource.input?.entries ?? {}, name);
      if (!field || model.keys.includes(field) || !isInput) continue;
      if (current?.unreadable.has(name) || !isSameValue(value, current?.row[name]))
        validation.warn(
          [...path, name],
          `The ${model.name} was only linked. Change its ${name} at its own URL`,
        );
    }
  }
}

/** Plans one level of nested lists, with a fixed number of queries for each relation. */
export async function planPending(changeSet: ChangeSet, level: PendingList[]): Promise<void> {
  for (const [relation, lists] of Map.groupBy(level, (list) => list.relation)) {
    const items = lists.flatMap((list) => list.items);
    if (relation.kind === "hasMany") await planChildren(changeSet, relation, lists);
    else await warnOfEdits(changeSet, relation.model, items);
  }
}
