import { GUEST } from "../declare/access.ts";
import type { Entry } from "../declare/context.ts";
import { fieldOf, type Link, type Model } from "../declare/model.ts";
import { denial, notFound } from "../http/denial.ts";
import { digest, matchesState } from "../http/etag.ts";
import type { Exchange } from "../http/exchange.ts";
import { Problem } from "../http/problem.ts";
import { openLinks } from "../query/names.ts";
import { parseQuery } from "../query/parse.ts";
import { collectionPath, keyOfSegment, segment } from "../render/links.ts";
import { sourceOf } from "../store/commit.ts";
import { keyOfValues } from "../store/keys.ts";
import { holdsFor } from "../store/read.ts";
import { type Deed, judge, mentions } from "../store/rules.ts";
import type { Current, Scope } from "../store/source.ts";
import { addressOf, partsOf } from "../store/view.ts";

/** The name of the path parameter that holds a model's key. */
export const parameterOf = (model: Model): string => `${model.name.replace(/\W/g, "_")}_id`;

/** The key in a path parameter. */
export const keyParameter = ({ params }: Exchange, name: string): string =>
  keyOfSegment(params[name] as string);

/** The models that one is served under, nearest first. */
export const ancestorsOf = ({ parent }: Model): Model[] =>
  parent ? [parent.model, ...ancestorsOf(parent.model)] : [];

const ancestorKeys = (exchange: Exchange, model: Model): string[] =>
  ancestorsOf(model).map((each) => keyParameter(exchange, parameterOf(each)));

/** The path of a model's collection, under the ancestors that the request names. */
export const pathHere = (exchange: Exchange, model: Model): string =>
  collectionPath(model, ...ancestorKeys(exchange, model).map(segment));

/** Refuses a path that names a record under other ancestors than its own. */
export async function checkAncestors(exchange: Exchange, model: Model): Promise<void> {
  if (model.parent) await findEntry(exchange, model, keyParameter(exchange, parameterOf(model)), []);
}

/** The parent in the path, if the caller may read it and, as far as it decides, do the deed. */
export async function parentScope(exchange: Exchange, model: Model, deed: Deed): Promise<Scope | undefined> {
  if (!model.parent) return undefined;
  const owner = model.parent.model;
  const key = keyParameter(exchange, parameterOf(owner));
  await checkAncestors(exchange, owner);
  const verdict = judge(model.resource.access[deed], exchange.caller);
  const holds = await holdsFor(owner, exchange, key, mentions(verdict, model) || verdict);
  if (holds === undefined) throw notFound(owner.name, key);
  if (!holds) throw denial(exchange.caller, `${deed} ${model.collectionKey} of this ${owner.name}`);
  return { owner, key, link: { ...model.parent, kind: "hasMany", model } as Link };
}

/** The key that the path names; for a singleton, that of its one record. */
export async function keyInPath(exchange: Exchange, model: Model): Promise<string> {
  if (!model.resource.singleton) return keyParameter(exchange, parameterOf(model));
  const { entries } = await sourceOf(model).page(
    model,
    exchange,
    parseQuery(model, exchange.caller, "page_size=1"),
  );
  return entries[0]?.key ?? "";
}

function isElsewhere(exchange: Exchange, model: Model, entry: Entry): boolean {
  if (!model.parent) return false;
  const address = addressOf(entry, model.parent);
  return ancestorKeys(exchange, model).some((key, index) => key !== address?.[index]);
}

export async function findEntry(
  exchange: Exchange,
  model: Model,
  key: string,
  zoom: readonly string[],
): Promise<Entry> {
  const entry = await sourceOf(model).find(model, exchange, key, zoom);
  if (!entry || isElsewhere(exchange, model, entry)) throw notFound(model.name, key);
  return entry;
}

/** The readable records among `keys` that are under the parent in the path. */
export async function loadHere(
  exchange: Exchange,
  model: Model,
  keys: string[],
): Promise<Map<string, Current>> {
  const found = await sourceOf(model).load(model, exchange, keys);
  if (!model.parent) return found;
  const owner = model.parent.model;
  await checkAncestors(exchange, owner);
  const pointer = fieldOf(model, model.parent.column).name;
  const [parentKey] = ancestorKeys(exchange, model);
  return new Map([...found].filter(([, { row }]) => keyOfValues(owner, [row[pointer]]) === parentKey));
}

export async function loadOne(exchange: Exchange, model: Model, key: string): Promise<Current> {
  // The record may spell its key another way, as with a column that ignores case.
  const [current] = (await loadHere(exchange, model, [key])).values();
  if (!current) throw notFound(model.name, key);
  return current;
}

/** What a single record embeds for a caller. */
export function embedsOf(model: Model, { caller }: Pick<Exchange, "caller">): string[] {
  const open = openLinks(model, caller);
  return (model.resource.embed ?? []).filter((name) => open.includes(name));
}

/** The digest of a record's data and of what it embeds by default. */
export function stateOf(model: Model, entry: Entry): string {
  const entries = [entry, ...(model.resource.embed ?? []).flatMap((name) => entry.related[name] ?? [])];
  return digest(
    entries
      .map(partsOf)
      .map(({ written, rest }) => written + JSON.stringify(rest))
      .join(),
  );
}

/**
 * Checks `If-Match` against the record as the caller sees it, or as a guest does: a client may
 * well read without credentials. Tells whose view matched, or nothing if there is no condition.
 */
export async function checkMatch(
  exchange: Exchange,
  model: Model,
  key: string,
): Promise<"own" | "guest" | undefined> {
  const { headers } = exchange.request;
  if (headers.get("if-none-match")?.trim() === "*")
    throw new Problem("precondition-failed", `This ${model.name} exists already`);
  const header = headers.get("if-match");
  if (header === null) return undefined;
  for (const [view, caller] of [
    ["own", exchange.caller],
    ["guest", GUEST],
  ] as const) {
    const entry = await sourceOf(model).find(model, exchange.as(caller), key, embedsOf(model, { caller }));
    if (entry && matchesState(header, stateOf(model, entry))) return view;
  }
  throw new Problem(
    "precondition-failed",
    `This ${model.name} has changed since you read it. Nothing was written`,
  );
}
