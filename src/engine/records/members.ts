import type { Fields } from "../schema/context.ts";
import { type Field, type Model, type ResolvedRelation, relationsUsing, soleKey } from "../schema/model.ts";
import { getMember, isObject } from "../schema/valibot.ts";
import { buildKey } from "../storage/keys.ts";

export const isScalar = (value: unknown): value is string | number | boolean =>
  typeof value === "string" || typeof value === "number" || typeof value === "boolean";

/** Converts a key from a URL to its member's value. An integer that a number would round stays text. */
export function parseKey(model: Model, key: string): string | number {
  const { type } = soleKey(model);
  if (type === "blob" && /^([\da-f]{2})*$/.test(key)) return Uint8Array.fromHex(key).toBase64();
  return type === "integer" && /^-?\d+$/.test(key) && Number.isSafeInteger(Number(key)) ? Number(key) : key;
}

/** What a body gives for a to-one relation: the other record's key, by itself or in an object. */
export function relatedKeyIn(body: Fields, relation: ResolvedRelation): unknown {
  const given = getMember(body, relation.name);
  return isObject(given) ? getMember(given, soleKey(relation.model).name) : given;
}

/** Every value that a body gives for a column, by its own name or by a relation's. */
export const valuesSentFor = (model: Model, field: Field, body: Fields): unknown[] =>
  [
    getMember(body, field.name),
    ...relationsUsing(model, field).map((relation) => relatedKeyIn(body, relation)),
  ].filter((value) => value !== undefined && value !== null);

/** The key that a body names, if it names a whole one. `implied` has the parts that come from its parent. */
export function findKeyInBody(
  model: Model,
  body: unknown,
  implied?: Map<Field, unknown>,
): string | undefined {
  if (!isObject(body)) return undefined;
  const parts = model.keys.map((key) =>
    implied?.has(key) ? implied.get(key) : valuesSentFor(model, key, body)[0],
  );
  return parts.every(isScalar) ? buildKey(model, parts) : undefined;
}

/** Whether clients give the keys of new records, by the input's members or by relations. */
export function hasClientKey(model: Model): boolean {
  const { input, inputFor } = model.resource;
  const entries = (inputFor?.POST ?? input)?.entries ?? {};
  return model.keys.every((key) => Object.hasOwn(entries, key.name) || relationsUsing(model, key).length > 0);
}
