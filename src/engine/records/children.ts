import type { Context, Fields } from "../schema/context.ts";
import { type Field, fieldOf, type ResolvedRelation, soleKey } from "../schema/model.ts";
import { countChildren, load } from "../storage/index.ts";
import type { Change, StoredRecord } from "../storage/record-store.ts";
import type { WriteMethod } from "../validation/record.ts";
import type { ValidationResult } from "../validation/result.ts";
import { same } from "../validation/same.ts";
import { keyInBody, relationsOver, takesKey, valuesFor } from "./members.ts";
import type { WritePlanner } from "./planner.ts";
import type { Item } from "./relations.ts";

/** A relation in a body whose items can be judged only once the records that they name are loaded. */
export interface Nested {
  parent: Change;
  link: ResolvedRelation;
  method: WriteMethod;
  items: Item[];
}

type ToMany = ResolvedRelation & { kind: "hasMany" };

/** The parent's key as a member's value, which a new parent may not have yet. */
const keyOfParent = ({ model, current, write }: Change): unknown =>
  (current?.row ?? write.values)[soleKey(model).name] ?? undefined;

function keyOfChild(parent: Change, link: ToMany, { key, body }: Item): string | undefined {
  const pointer = fieldOf(link.model, link.column);
  return key ?? keyInBody(link.model, body, new Map([[pointer, keyOfParent(parent)]]));
}

/** The members that an item has besides its key and what points at its parent. */
function ownMembers(link: ToMany, pointer: Field, body: Fields = {}): Fields {
  const implied = [pointer.name, ...relationsOver(link.model, pointer).map(({ name }) => name)];
  return Object.fromEntries(Object.entries(body).filter(([name]) => !implied.includes(name)));
}

/** Drafts one item of a `hasMany` list, or adds its fault. */
function draftChild(
  planner: WritePlanner,
  validation: ValidationResult,
  { parent, method }: Nested,
  link: ToMany,
  item: Item,
  current: StoredRecord | undefined,
): Change | undefined {
  const { model } = link;
  const { path } = item;
  const pointer = fieldOf(model, link.column);
  const parentKey = keyOfParent(parent);
  const isParent = (value: unknown): boolean =>
    parentKey !== undefined && String(value) === String(parentKey);
  const fault = (key: string, message: string): undefined => void validation.faults.add(path, key, message);
  const body = ownMembers(link, pointer, item.body);
  const target = { model, path, current, within: parent.write, pointer };
  const permitPointer = (child: Change): void => {
    for (const { name } of [pointer, ...relationsOver(model, pointer)]) planner.checkWritable(child, name);
  };

  if (valuesFor(model, pointer, item.body ?? {}).some((value) => value !== "" && !isParent(value)))
    return fault("notSame", `It names another ${parent.model.name} than the one that it is sent in`);
  if (!current) {
    const key = keyOfChild(parent, link, item);
    if (key && !(item.body && takesKey(model)))
      return fault("noRecordFound", `There is no ${model.name} "${key}"`);
    if (model.resource.lists === false)
      return fault("invalidType", `A ${model.name} must be created by itself`);
    const child = planner.plan(target, "POST", body);
    permitPointer(child);
    if (parentKey !== undefined) child.write.values[pointer.name] = parentKey;
    return child;
  }

  const owner = current.row[pointer.name];
  const moves = !isParent(owner);
  if (moves && (model.keys.includes(pointer) || model.parent?.column === link.column))
    return fault("readOnly", `A ${model.name} cannot move to another ${parent.model.name}`);
  // A copy of another parent's list, or a new key that happens to be taken, must not take its children.
  const isBareKey = Object.keys(body).every((name) => model.keys.some((key) => key.name === name));
  if (moves && owner !== null && !isBareKey)
    return fault(
      "recordFound",
      `It belongs to another ${parent.model.name}. To move it here, send only its key`,
    );
  const child = planner.plan(target, method === "PATCH" ? "PATCH" : "PUT", body);
  if (moves) {
    permitPointer(child);
    child.write.values[pointer.name] = parentKey ?? null;
    if (owner !== null)
      validation.warn(path, `This ${model.name} was moved here from another ${parent.model.name}`);
  }
  return child;
}

/** Drafts the `hasMany` lists of one relation. Children that a list omits stay, and the reply says so. */
async function draftChildren(
  planner: WritePlanner,
  validation: ValidationResult,
  context: Context,
  link: ToMany,
  lists: Nested[],
): Promise<void> {
  const keysOf = ({ parent, items }: Nested): (string | undefined)[] =>
    items.map((item) => keyOfChild(parent, link, item));
  const parents = lists.map(({ parent }) => parent);
  const [found, counts] = await Promise.all([
    load(
      link.model,
      context,
      lists.flatMap(keysOf).filter((key) => key !== undefined),
    ),
    countChildren(link, context, parents),
  ]);
  const pointer = fieldOf(link.model, link.column);
  for (const list of lists) {
    const { parent, items } = list;
    const keys = keysOf(list);
    const seen = new Set<string | undefined>();
    const children = items.flatMap((item, index) => {
      // Siblings share their parent's part of a key, so the rest must differ, even before that part is known.
      const own = item.key ?? keyInBody(link.model, item.body, new Map([[pointer, ""]]));
      if (own !== undefined && seen.has(own)) {
        validation.faults.add(item.path, "recordFound", "It is in the list twice");
        return [];
      }
      seen.add(own);
      const key = keys[index];
      return (
        draftChild(planner, validation, list, link, item, key === undefined ? undefined : found.get(key)) ??
        []
      );
    });
    if (children.length > 0) parent.links.set(link, children);
    const listed = children.filter(({ current, write }) => current && !(pointer.name in write.values));
    const left = (counts.get(parent) ?? 0) - listed.length;
    if (left > 0)
      validation.warn(
        [...parent.path, link.name],
        `${left} that the list omits ${left === 1 ? "was" : "were"} kept. To remove a ${link.model.name}, delete it`,
      );
  }
}

/** A record that is only linked is not written, so an edit of its members must not pass for stored. */
async function warnOfEdits(
  validation: ValidationResult,
  context: Context,
  { model }: ResolvedRelation,
  items: Item[],
): Promise<void> {
  const found = await load(model, context, [...new Set(items.map(({ key }) => key as string))]);
  for (const { key, body = {}, path } of items) {
    const current = found.get(key as string);
    for (const [name, value] of current ? Object.entries(body) : []) {
      const field = model.fields.get(name);
      if (!field || model.keys.includes(field) || !Object.hasOwn(model.resource.input?.entries ?? {}, name))
        continue;
      if (current?.unreadable.has(name) || !same(value, current?.row[name]))
        validation.warn(
          [...path, name],
          `The ${model.name} was only linked. Change its ${name} at its own URL`,
        );
    }
  }
}

/** Judges one level of nested items, with a fixed number of queries for each relation. */
export async function planNested(
  planner: WritePlanner,
  validation: ValidationResult,
  context: Context,
  level: Nested[],
): Promise<void> {
  for (const [link, lists] of Map.groupBy(level, (each) => each.link)) {
    if (link.kind === "hasMany") await draftChildren(planner, validation, context, link, lists);
    else
      await warnOfEdits(
        validation,
        context,
        link,
        lists.flatMap(({ items }) => items),
      );
  }
}
