import type { Fields } from "../schema/context.ts";
import { acceptsNestedRecords, type Model, type ResolvedRelation, soleKey } from "../schema/model.ts";
import { isObject, memberOf } from "../schema/valibot.ts";
import { keyOfValues } from "../storage/keys.ts";
import { formList } from "../validation/normalise.ts";
import type { WriteMethod } from "../validation/record.ts";
import type { ValidationResult } from "../validation/result.ts";
import { keyValue, takesKey } from "./members.ts";

export const MAX_ITEMS = 1000;

/** One record that a relation in a body names or describes. */
export interface Item {
  /** An existing record's key, and that key as a member's value. */
  key?: string;
  value?: string | number;
  /** Its members, if it was given as an object. */
  body?: Fields;
  path: string[];
}

/** In a body that the engine makes, a list of keys as URLs have them. Its length is not limited. */
export class KeyList {
  readonly keys: string[];

  constructor(keys: string[]) {
    this.keys = keys;
  }
}

function readItem(
  link: ResolvedRelation,
  given: unknown,
  path: string[],
  validation: ValidationResult,
): Item[] {
  const { model } = link;
  const body = isObject(given) ? given : undefined;
  // A child's key may have several parts, so it is read once its parent is known.
  if (link.kind === "hasMany" && body) return [{ body, path }];
  const { name, type } = soleKey(model);
  const sent = body ? memberOf(body, name) : given;
  // A form leaves a new record's key empty. In JSON that may be a key, where clients choose them.
  const mayBeEmpty = !validation.form && type !== "integer" && takesKey(model);
  if (typeof sent === "number" || (typeof sent === "string" && (sent !== "" || mayBeEmpty))) {
    if (model.keys.length > 1) return [{ key: String(sent), path }];
    // A blob key by itself may be in hexadecimal, as a URL has it.
    const value = typeof sent === "string" && !(body && type === "blob") ? keyValue(model, sent) : sent;
    return [{ key: keyOfValues(model, [value]), value, body, path }];
  }
  const many = link.kind !== "belongsTo";
  if (many && body && (sent ?? "") === "") return [{ body, path }];
  const forms = `an object with ${name}${many ? `, or a new ${model.name}` : ""}`;
  validation.faults.add(path, "invalidType", `Must be a ${model.name}'s ${name}, or ${forms}`);
  return [];
}

/** The relations that a body sets, at its top or in `_embedded`, each as a list of what it names. */
export function readRelations(
  model: Model,
  method: WriteMethod,
  body: Fields,
  path: string[],
  validation: ValidationResult,
): Map<ResolvedRelation, Item[]> {
  const relations = new Map<ResolvedRelation, Item[]>();
  const embedded = isObject(body._embedded) ? body._embedded : {};
  for (const link of model.relations.values()) {
    const at = [...path, link.name];
    const many = link.kind !== "belongsTo";
    const sent = memberOf(body, link.name);
    if (!link.writable && !acceptsNestedRecords(link)) {
      // What a GET embedded comes back in a PUT, and is no attempt to write.
      const list = sent ?? (method === "POST" ? memberOf(embedded, link.name) : undefined);
      if (many && list) validation.warn(at, `${link.name} cannot be written here, and was ignored`);
      continue;
    }
    if (sent instanceof KeyList) {
      relations.set(
        link,
        sent.keys.map((key) => ({ key, path: at })),
      );
      continue;
    }
    // Apigility's clients are given null for a list that is not embedded, and send it back.
    const nullClears = method === "PATCH" && (!many || model.style === "strict");
    const top = sent === "" && !many ? null : sent;
    const given = top === null && nullClears ? null : (top ?? memberOf(embedded, link.name) ?? undefined);
    if (given === undefined) continue;
    if (given === null || !many) {
      relations.set(link, given === null ? [] : readItem(link, given, at, validation));
      continue;
    }
    const items = validation.form ? formList(given) : given;
    if (!Array.isArray(items)) validation.faults.add(at, "invalidType", "Must be a list");
    else if (items.length > MAX_ITEMS)
      validation.faults.add(at, "stringLengthTooLong", `Must have at most ${MAX_ITEMS} items`);
    else
      relations.set(
        link,
        items.flatMap((item, index) => readItem(link, item, [...at, String(index)], validation)),
      );
  }
  return relations;
}
