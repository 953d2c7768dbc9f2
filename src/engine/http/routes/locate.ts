import { collectionPath } from "../../formats/links.ts";
import { readableRelations } from "../../query/names.ts";
import { parseQuery } from "../../query/parse.ts";
import { type Caller, GUEST } from "../../schema/access.ts";
import type { Entry } from "../../schema/context.ts";
import { digest } from "../../schema/digest.ts";
import { fieldForColumn, type Model, type ResolvedRelation } from "../../schema/model.ts";
import { keyOfSegment, pathSegment } from "../../schema/path-segment.ts";
import { Problem } from "../../schema/problem.ts";
import { accessDenied, notFound } from "../../schema/refusals.ts";
import { evaluateRule, type Operation, usesColumnsOf } from "../../schema/rules.ts";
import { findAddress, splitEntry } from "../../storage/entry.ts";
import { matchesFilter, storeFor } from "../../storage/index.ts";
import { buildKey } from "../../storage/keys.ts";
import type { RelationScope, StoredRecord } from "../../storage/record-store.ts";
import { matchesState } from "../conditions.ts";
import type { RequestContext } from "../request-context.ts";

/** The name of the path parameter that holds a model's key. */
export const keyParameterName = (model: Model): string => `${model.name.replace(/\W/g, "_")}_id`;

/** The key that a path parameter holds. */
export const readKeyParameter = ({ params }: RequestContext, name: string): string =>
  keyOfSegment(params[name] as string);

/** The model's parent, its parent's parent, and so on. */
export const listAncestors = ({ parent }: Model): Model[] =>
  parent ? [parent.model, ...listAncestors(parent.model)] : [];

const ancestorKeys = (context: RequestContext, model: Model): string[] =>
  listAncestors(model).map((ancestor) => readKeyParameter(context, keyParameterName(ancestor)));

/** The path of a model's collection, under the ancestors that the request names. */
export const requestedCollectionPath = (context: RequestContext, model: Model): string =>
  collectionPath(model, ...ancestorKeys(context, model).map(pathSegment));

/** Refuses a path that names a record under other ancestors than its own. */
export async function checkAncestors(context: RequestContext, model: Model): Promise<void> {
  if (model.parent) await findEntry(context, model, readKeyParameter(context, keyParameterName(model)), []);
}

/** The parent in the path. Throws if the caller may not read it, or if a rule about it forbids the operation. */
export async function parentScope(
  context: RequestContext,
  model: Model,
  operation: Operation,
): Promise<RelationScope | undefined> {
  if (!model.parent) return undefined;
  const owner = model.parent.model;
  const key = readKeyParameter(context, keyParameterName(owner));
  await checkAncestors(context, owner);
  const filter = evaluateRule(model.resource.access[operation], context.caller);
  // A rule about the child's own columns cannot be checked on the parent. It is applied to each child.
  const parentFilter = usesColumnsOf(filter, model) ? true : filter;
  const isAllowed = await matchesFilter(owner, context, key, parentFilter);
  if (isAllowed === undefined) throw notFound(owner.name, key);
  if (!isAllowed)
    throw accessDenied(context.caller, `${operation} ${model.collectionKey} of this ${owner.name}`);
  return { owner, key, relation: { ...model.parent, kind: "hasMany", model } as ResolvedRelation };
}

/** The key that the path names; for a singleton, that of its one record. */
export async function keyInPath(context: RequestContext, model: Model): Promise<string> {
  if (!model.resource.singleton) return readKeyParameter(context, keyParameterName(model));
  const firstOnly = parseQuery(model, context.caller, "page_size=1");
  const { entries } = await storeFor(model).page(model, context, firstOnly);
  return entries[0]?.key ?? "";
}

function isUnderOtherParent(context: RequestContext, model: Model, entry: Entry): boolean {
  if (!model.parent) return false;
  const address = findAddress(entry, model.parent);
  return ancestorKeys(context, model).some((key, index) => key !== address?.[index]);
}

export async function findEntry(
  context: RequestContext,
  model: Model,
  key: string,
  zoom: readonly string[],
): Promise<Entry> {
  const entry = await storeFor(model).find(model, context, key, zoom);
  if (!entry || isUnderOtherParent(context, model, entry)) throw notFound(model.name, key);
  return entry;
}

/** The readable records among `keys` that are under the parent in the path. */
export async function loadUnderParent(
  context: RequestContext,
  model: Model,
  keys: string[],
): Promise<Map<string, StoredRecord>> {
  const found = await storeFor(model).load(model, context, keys);
  if (!model.parent) return found;
  const owner = model.parent.model;
  await checkAncestors(context, owner);
  const foreignKey = fieldForColumn(model, model.parent.column).name;
  const [parentKey] = ancestorKeys(context, model);
  return new Map([...found].filter(([, { row }]) => buildKey(owner, [row[foreignKey]]) === parentKey));
}

export async function loadOne(context: RequestContext, model: Model, key: string): Promise<StoredRecord> {
  // The stored key may differ from the one asked for, for example in a column that ignores case.
  const [current] = (await loadUnderParent(context, model, [key])).values();
  if (!current) throw notFound(model.name, key);
  return current;
}

/** The relations that a single record embeds unasked, of those that the caller may read. */
export function defaultEmbeds(model: Model, { caller }: Pick<RequestContext, "caller">): string[] {
  const readable = readableRelations(model, caller);
  return (model.resource.embed ?? []).filter((name) => readable.includes(name));
}

/** Stands for the digest in a translation's tag. It guards no write, which could save the translation over its original. */
export const TRANSLATED_STATE = "translated";

/** The digest of a record's data and of what it embeds by default. */
export function stateDigest(model: Model, entry: Entry): string {
  const entries = [entry, ...(model.resource.embed ?? []).flatMap((name) => entry.related[name] ?? [])];
  const parts = entries.map(splitEntry).map(({ written, rest }) => written + JSON.stringify(rest));
  return digest(parts.join());
}

/**
 * Checks `If-Match` against the record as the caller sees it, or as a guest does, since a client may
 * have read it without credentials. Returns whose view matched, or undefined if there is no condition.
 */
export async function checkIfMatch(
  context: RequestContext,
  model: Model,
  key: string,
): Promise<"own" | "guest" | undefined> {
  const { headers } = context.request;
  if (headers.get("if-none-match")?.trim() === "*")
    throw new Problem("precondition-failed", `This ${model.name} exists already`);
  const header = headers.get("if-match");
  if (header === null) return undefined;
  const matchesFor = async (caller: Caller): Promise<boolean> => {
    const embeds = defaultEmbeds(model, { caller });
    const entry = await storeFor(model).find(model, context.as(caller), key, embeds);
    return !!entry && matchesState(header, stateDigest(model, entry));
  };
  if (await matchesFor(context.caller)) return "own";
  if (await matchesFor(GUEST)) return "guest";
  if (matchesState(header, TRANSLATED_STATE))
    throw new Problem(
      "precondition-failed",
      `This ETag is a translation's. Read the ${model.name} without lang to change it`,
    );
  throw new Problem(
    "precondition-failed",
    `This ${model.name} has changed since you read it. Nothing was written`,
  );
}
