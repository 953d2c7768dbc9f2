import { GUEST } from "../declare/access.ts";
import type { Entry } from "../declare/context.ts";
import { fieldOf, type Link, type Model } from "../declare/model.ts";
import { denial, notFound } from "../http/denial.ts";
import { digest, matchesState } from "../http/etag.ts";
import type { Exchange } from "../http/exchange.ts";
import { Problem } from "../http/problem.ts";
import { openLinks } from "../query/names.ts";
import { parseQuery } from "../query/parse.ts";
import { sourceOf } from "../store/commit.ts";
import { holdsFor } from "../store/read.ts";
import { type Deed, judge, mentions } from "../store/rules.ts";
import type { Current, Scope } from "../store/source.ts";
import { partsOf } from "../store/view.ts";

/** The name of the path parameter that holds a model's key. */
export const parameterOf = (model: Model): string => `${model.name.replace(/\W/g, "_")}_id`;

/** The parent in the path, if the caller may read it and, as far as it decides, do the deed. */
export async function parentScope(exchange: Exchange, model: Model, deed: Deed): Promise<Scope | undefined> {
  if (!model.parent) return undefined;
  const owner = model.parent.model;
  const key = exchange.params[parameterOf(owner)] as string;
  const verdict = judge(model.resource.access[deed], exchange.caller);
  const holds = await holdsFor(owner, exchange, key, mentions(verdict, model) || verdict);
  if (holds === undefined) throw notFound(owner.name, key);
  if (!holds) throw denial(exchange.caller, `${deed} ${model.collectionKey} of this ${owner.name}`);
  return { owner, key, link: { ...model.parent, kind: "hasMany", model } as Link };
}

/** The key that the path names; for a singleton, that of its one record. */
export async function keyInPath(exchange: Exchange, model: Model): Promise<string> {
  if (!model.resource.singleton) return exchange.params[parameterOf(model)] as string;
  const { entries } = await sourceOf(model).page(
    model,
    exchange,
    parseQuery(model, exchange.caller, "page_size=1"),
  );
  return entries[0]?.key ?? "";
}

const isElsewhere = (exchange: Exchange, model: Model, pointer: unknown): boolean =>
  model.parent !== undefined && String(pointer) !== exchange.params[parameterOf(model.parent.model)];

export async function findEntry(
  exchange: Exchange,
  model: Model,
  key: string,
  zoom: readonly string[],
): Promise<Entry> {
  const entry = await sourceOf(model).find(model, exchange, key, zoom);
  if (!entry || isElsewhere(exchange, model, partsOf(entry).rest[model.parent?.name ?? ""]))
    throw notFound(model.name, key);
  return entry;
}

/** The readable records among `keys` that are under the parent in the path. */
export async function loadHere(
  exchange: Exchange,
  model: Model,
  keys: string[],
): Promise<Map<string, Current>> {
  const found = await sourceOf(model).load(model, exchange, keys);
  const pointer = model.parent && fieldOf(model, model.parent.column).name;
  return pointer
    ? new Map([...found].filter(([, { row }]) => !isElsewhere(exchange, model, row[pointer])))
    : found;
}

export async function loadOne(exchange: Exchange, model: Model, key: string): Promise<Current> {
  const current = (await loadHere(exchange, model, [key])).get(key);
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
