import type { Fields } from "../declare/context.ts";
import { type Link, type Model, soleKey } from "../declare/model.ts";
import { formList } from "../validation/normalise.ts";
import type { WriteMethod } from "../validation/record.ts";
import type { Review } from "../validation/review.ts";
import { isObject } from "../validation/schemas.ts";

export const MAX_ITEMS = 1000;

/** An existing record's key, or a new record's members. */
export interface Item {
  value: string | Fields;
  path: string[];
}

function readItem(link: Link, given: unknown, path: string[], review: Review): Item[] {
  const key = soleKey(link.model);
  const value = isObject(given) ? given[key.name] : given;
  if (typeof value === "number" || (typeof value === "string" && value.trim() !== ""))
    return [{ value: String(value), path }];
  const many = link.kind !== "belongsTo";
  if (many && isObject(given) && (value === undefined || value === null || value === ""))
    return [{ value: given, path }];
  const forms = `an object with ${key.name}${many ? `, or a new ${link.model.name}` : ""}`;
  review.faults.add(path, "invalidType", `Must be a ${link.model.name}'s ${key.name}, or ${forms}`);
  return [];
}

/** The relations that a body sets, at its top or in `_embedded`, each as a list of what it names. */
export function readRelations(
  model: Model,
  method: WriteMethod,
  body: Fields,
  path: string[],
  review: Review,
): Map<Link, Item[]> {
  const relations = new Map<Link, Item[]>();
  const embedded = isObject(body._embedded) ? body._embedded : {};
  for (const link of model.links.values()) {
    if (!link.writable) continue;
    const at = [...path, link.name];
    const many = link.kind !== "belongsTo";
    // Apigility's clients are given null for a list that is not embedded, and send it back.
    const nullClears = method === "PATCH" && (!many || model.style === "strict");
    const top = body[link.name] === "" && !many ? null : body[link.name];
    const given = top === null && nullClears ? null : (top ?? embedded[link.name] ?? undefined);
    if (given === undefined) continue;
    if (given === null || !many) {
      relations.set(link, given === null ? [] : readItem(link, given, at, review));
      continue;
    }
    const items = review.form ? formList(given) : given;
    if (!Array.isArray(items)) review.faults.add(at, "invalidType", "Must be a list");
    else if (items.length > MAX_ITEMS)
      review.faults.add(at, "stringLengthTooLong", `Must have at most ${MAX_ITEMS} items`);
    else
      relations.set(
        link,
        items.flatMap((item, index) => readItem(link, item, [...at, String(index)], review)),
      );
  }
  return relations;
}
