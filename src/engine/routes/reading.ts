import type { Link, Model } from "../declare/model.ts";
import { download } from "../files/download.ts";
import type { StoredFile } from "../files/file-store.ts";
import { notFound } from "../http/denial.ts";
import type { Reply } from "../http/endpoint.ts";
import type { Exchange } from "../http/exchange.ts";
import { Problem } from "../http/problem.ts";
import { parseQuery } from "../query/parse.ts";
import type { Query } from "../query/query.ts";
import { type HalLink, paged, segment } from "../render/links.ts";
import { collectionReply, type Listing, recordReply } from "../render/replies.ts";
import { sourceOf } from "../store/commit.ts";
import { holdsFor } from "../store/read.ts";
import { mayRead } from "../store/rules.ts";
import type { Page, Scope } from "../store/source.ts";
import { checkParameters } from "./action.ts";
import { checkAncestors, embedsOf, findEntry, keyInPath, parentScope, pathHere, stateOf } from "./locate.ts";

function paging(
  model: Model,
  query: Query,
  { entries, total, next }: Page,
  at: (more?: string) => HalLink,
): Pick<Listing, "links" | "counts"> {
  const { page, pageSize, after } = query;
  if (after !== undefined) {
    const links = {
      self: at(`after=${encodeURIComponent(after)}`),
      first: at("after="),
      ...(next && { next: at(`after=${encodeURIComponent(next)}`) }),
    };
    return { links, counts: { page_size: pageSize, count: entries.length } };
  }
  const pages = Math.ceil((total ?? 0) / pageSize);
  const old = model.style === "apigility";
  if (old && pages > 0 && page > pages)
    throw new Problem("conflict", `Invalid page provided: the last page is ${pages}`);
  const last = Math.max(pages, 1);
  const links: Listing["links"] = { self: at(`page=${page}`), first: at(), last: at(`page=${last}`) };
  if (page > 1 && pages > 0) links.prev = at(`page=${Math.min(page - 1, last)}`);
  if (page < pages) links.next = at(`page=${page + 1}`);
  const number = old && pages === 0 ? 0 : page;
  return {
    links,
    counts: {
      page: number,
      page_count: pages,
      page_size: pageSize,
      total_items: total,
      count: entries.length,
      total,
    },
  };
}

async function pageReply(
  exchange: Exchange,
  model: Model,
  path: string,
  scope: Scope | undefined,
  creates: boolean,
): Promise<Reply> {
  const query = parseQuery(model, exchange.caller, exchange.search);
  const page = await sourceOf(model).page(model, exchange, query, scope);
  const url = exchange.base + path;
  const { links, counts } = paging(model, query, page, paged(url, exchange.search));
  return collectionReply(exchange, model, {
    url,
    entries: page.entries,
    links,
    counts,
    only: query.fields,
    creates: creates ? { parent: scope?.key } : undefined,
  });
}

export async function getCollection(exchange: Exchange, model: Model): Promise<Reply> {
  const scope = await parentScope(exchange, model, "read");
  return pageReply(exchange, model, pathHere(exchange, model), scope, true);
}

export async function getRelated(exchange: Exchange, owner: Model, link: Link): Promise<Reply> {
  const key = await keyInPath(exchange, owner);
  await checkAncestors(exchange, owner);
  if (!(await holdsFor(owner, exchange, key, mayRead(link, exchange.caller))))
    throw notFound(owner.name, key);
  const record = pathHere(exchange, owner) + (owner.resource.singleton ? "" : `/${segment(key)}`);
  const path = `${record}/${segment(link.name)}`;
  return pageReply(exchange, link.model, path, { owner, link, key }, false);
}

export async function getRecord(exchange: Exchange, model: Model): Promise<Reply> {
  checkParameters(exchange, ["zoom", "fields"]);
  const { zoom, fields } = parseQuery(model, exchange.caller, exchange.search);
  const embeds = embedsOf(model, exchange);
  const entry = await findEntry(exchange, model, await keyInPath(exchange, model), [
    ...new Set([...embeds, ...zoom]),
  ]);
  const state = stateOf(model, entry);
  for (const name of fields ? embeds : []) {
    if (!fields?.includes(name) && !zoom.includes(name)) delete entry.related[name];
  }
  return { ...(await recordReply(exchange, model, entry, { only: fields })), state };
}

export async function getFile(exchange: Exchange, model: Model, field: string): Promise<Response> {
  const { fields } = await findEntry(exchange, model, await keyInPath(exchange, model), []);
  if (!fields[field]) throw new Problem("not-found", `This ${model.name} has no ${field}`);
  return download(exchange, fields[field] as StoredFile);
}
