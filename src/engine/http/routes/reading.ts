import type { Reply } from "../../formats/endpoint.ts";
import { type HalLink, pageLinks, pathSegment } from "../../formats/links.ts";
import { collectionReply, type Listing, recordReply } from "../../formats/replies.ts";
import { parseQuery } from "../../query/parse.ts";
import type { Query } from "../../query/query.ts";
import { notFound } from "../../schema/denial.ts";
import type { StoredFile } from "../../schema/file-store.ts";
import type { Model, ResolvedRelation } from "../../schema/model.ts";
import { Problem } from "../../schema/problem.ts";
import { readFilter } from "../../schema/rules.ts";
import { matchesFilter, storeOf } from "../../storage/index.ts";
import type { Page, RelationScope } from "../../storage/record-store.ts";
import { download } from "../download.ts";
import type { RequestContext } from "../request-context.ts";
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
  context: RequestContext,
  model: Model,
  path: string,
  scope: RelationScope | undefined,
  creates: boolean,
): Promise<Reply> {
  const query = parseQuery(model, context.caller, context.search);
  const page = await storeOf(model).page(model, context, query, scope);
  const url = context.base + path;
  const { links, counts } = paging(model, query, page, pageLinks(url, context.search));
  return collectionReply(context, model, {
    url,
    entries: page.entries,
    links,
    counts,
    only: query.fields,
    creates: creates ? { parent: scope?.key } : undefined,
  });
}

export async function getCollection(context: RequestContext, model: Model): Promise<Reply> {
  const scope = await parentScope(context, model, "read");
  return pageReply(context, model, pathHere(context, model), scope, true);
}

export async function getRelated(
  context: RequestContext,
  owner: Model,
  link: ResolvedRelation,
): Promise<Reply> {
  const key = await keyInPath(context, owner);
  await checkAncestors(context, owner);
  if (!(await matchesFilter(owner, context, key, readFilter(link, context.caller))))
    throw notFound(owner.name, key);
  const record = pathHere(context, owner) + (owner.resource.singleton ? "" : `/${pathSegment(key)}`);
  const path = `${record}/${pathSegment(link.name)}`;
  return pageReply(context, link.model, path, { owner, link, key }, false);
}

export async function getRecord(context: RequestContext, model: Model): Promise<Reply> {
  checkParameters(context, ["zoom", "fields"]);
  const { zoom, fields } = parseQuery(model, context.caller, context.search);
  const embeds = embedsOf(model, context);
  const entry = await findEntry(context, model, await keyInPath(context, model), [
    ...new Set([...embeds, ...zoom]),
  ]);
  const state = stateOf(model, entry);
  for (const name of fields ? embeds : []) {
    if (!fields?.includes(name) && !zoom.includes(name)) delete entry.related[name];
  }
  return { ...(await recordReply(context, model, entry, { only: fields })), state };
}

export async function getFile(context: RequestContext, model: Model, field: string): Promise<Response> {
  const { fields } = await findEntry(context, model, await keyInPath(context, model), []);
  if (!fields[field]) throw new Problem("not-found", `This ${model.name} has no ${field}`);
  return download(context, fields[field] as StoredFile);
}
