import { LIMITS } from "../query/query.ts";
import type { Fields } from "../schema/context.ts";
import { acceptsNestedRecords, type Model, type ResolvedRelation, soleKey } from "../schema/model.ts";
import { getMember, isObject } from "../schema/valibot.ts";
import { buildKey } from "../storage/keys.ts";
import type { WriteMethod } from "../validation/input.ts";
import { formList } from "../validation/normalise.ts";
import type { ValidationResult } from "../validation/result.ts";
import { hasClientKey, parseKey } from "./members.ts";

export const MAX_ITEMS = 1000;

/** One record that a relation in a body names or describes. */
export interface Item {
  /** An existing record's key, and that key as a member's value. */
  key?: string;
  value?: string | number;
  /** Its members, if it was given as an object. */
  body?: Fields | undefined;
  path: string[];
}

/** A list of keys in their URL form, for a body that the engine builds. `MAX_ITEMS` does not limit it. */
export class KeyList {
  readonly keys: string[];

  constructor(keys: string[]) {
    this.keys = keys;
  }
}

function readItem(
  relation: ResolvedRelation,
  given: unknown,
  path: string[],
  validation: ValidationResult,
): Item[] {
  const { model } = relation;
  const body = isObject(given) ? given : undefined;
  // A child's key may have several parts, so it is read once its parent is known.
  if (relation.kind === "hasMany" && body) return [{ body, path }];
  const { name, type } = soleKey(model);
  const sent = body ? getMember(body, name) : given;
  // In a form, an empty key marks a new record. In JSON it can be a real key, if clients choose the keys.
  const mayBeEmpty = !validation.form && type !== "integer" && hasClientKey(model);
  if (typeof sent === "number" || (typeof sent === "string" && (sent !== "" || mayBeEmpty))) {
    if (model.keys.length > 1) return [{ key: String(sent), path }];
    // A blob key by itself may be in hexadecimal, as a URL has it.
    const value = typeof sent === "string" && !(body && type === "blob") ? parseKey(model, sent) : sent;
    return [{ key: buildKey(model, [value]), value, body, path }];
  }
  const isList = relation.kind !== "belongsTo";
  if (isList && body && (sent ?? "") === "") return [{ body, path }];
  const forms = `an object with ${name}${isList ? `, or a new ${model.name}` : ""}`;
  validation.faults.add(path, "invalidType", `Must be a ${model.name}'s ${name}, or ${forms}`);
  return [];
}

/** What a body gives for a relation, at its top or in `_embedded`. Null clears it, and undefined leaves it. */
function findGiven(model: Model, method: WriteMethod, body: Fields, relation: ResolvedRelation): unknown {
  const isList = relation.kind !== "belongsTo";
  const member = getMember(body, relation.name);
  const sent = member === "" && !isList ? null : member;
  // Apigility's clients are given null for a list that is not embedded, and send it back.
  const nullClears = method === "PATCH" && (!isList || model.style === "strict");
  return sent === null && nullClears ? null : (sent ?? findEmbedded(body, relation) ?? undefined);
}

const findEmbedded = ({ _embedded }: Fields, { name }: ResolvedRelation): unknown =>
  isObject(_embedded) ? getMember(_embedded, name) : undefined;

function readItems(
  relation: ResolvedRelation,
  given: unknown,
  path: string[],
  validation: ValidationResult,
  maxItems: number,
): Item[] | undefined {
  if (given === null) return [];
  if (given instanceof KeyList) return given.keys.map((key) => ({ key, path }));
  if (relation.kind === "belongsTo") return readItem(relation, given, path, validation);
  const items = validation.form ? formList(given) : given;
  if (!Array.isArray(items)) return void validation.faults.add(path, "invalidType", "Must be a list");
  if (items.length > maxItems)
    return void validation.faults.add(path, "stringLengthTooLong", `Must have at most ${maxItems} items`);
  return items.flatMap((item, index) => readItem(relation, item, [...path, String(index)], validation));
}

/** The relations that a body sets, each as a list of the records that it names or describes. */
export function readRelations(
  model: Model,
  method: WriteMethod,
  body: Fields,
  path: string[],
  validation: ValidationResult,
): Map<ResolvedRelation, Item[]> {
  const relations = new Map<ResolvedRelation, Item[]>();
  for (const relation of model.relations.values()) {
    const at = [...path, relation.name];
    if (relation.writable || acceptsNestedRecords(relation)) {
      const given = findGiven(model, method, body, relation);
      // Whatever a GET embedded can be sent back, though it may be longer than a list that a client writes.
      const isSentBack = method !== "POST" && given === findEmbedded(body, relation);
      const maxItems = isSentBack ? LIMITS.embedded : MAX_ITEMS;
      const items = given !== undefined && readItems(relation, given, at, validation, maxItems);
      if (items) relations.set(relation, items);
    } else if (relation.kind !== "belongsTo") {
      // An update often carries back what a GET embedded, which is not an attempt to write it.
      const list = getMember(body, relation.name) ?? (method === "POST" && findEmbedded(body, relation));
      if (list) validation.warn(at, `${relation.name} cannot be written here, and was ignored`);
    }
  }
  return relations;
}
