import type { Reply } from "../../formats/endpoint.ts";
import { type HalLink, pageLinks } from "../../formats/links.ts";
import { collectionReply, type Listing, recordReply } from "../../formats/replies.ts";
import { parseQuery } from "../../query/parse.ts";
import type { Query } from "../../query/query.ts";
import type { StoredFile } from "../../schema/file-store.ts";
import type { Model, ResolvedRelation } from "../../schema/model.ts";
import { pathSegment } from "../../schema/path-segment.ts";
import { Problem } from "../../schema/problem.ts";
import { notFound } from "../../schema/refusals.ts";
import { readFilter } from "../../schema/rules.ts";
import { matchesFilter, storeFor } from "../../storage/index.ts";
import type { Page, RelationScope } from "../../storage/record-store.ts";
import { download } from "../download.ts";
import type { RequestContext } from "../request-context.ts";
import { checkParameters } from "./action.ts";
import {
  checkAncestors,
  defaultEmbeds,
  findEntry,
  keyInPath,
  parentScope,
  requestedCollectionPath,
  stateDigest,
  TRANSLATED_STATE,
} from "./locate.ts";

type Paging = Pick<Listing, "links" | "counts">;
type LinkTo = (parameter?: string) => HalLink;

function cursorPaging({ after = "", pageSize }: Query, { entries, next }: Page, linkTo: LinkTo): Paging {
  const linkAfter = (cursor: string): HalLink => linkTo(`after=${encodeURIComponent(cursor)}`);
  const links = { self: linkAfter(after), first: linkAfter(""), ...(next && { next: linkAfter(next) }) };
  return { links, counts: { page_size: pageSize, count: entries.length } };
}

function numberedPaging(
  model: Model,
  { page, pageSize }: Query,
  { entries, total, isEstimate }: Page,
  linkTo: LinkTo,
): Paging {
  const pageCount = Math.ceil((total ?? 0) / pageSize);
  const isApigility = model.style === "apigility";
  if (isApigility && pageCount > 0 && page > pageCount)
    throw new Problem("conflict", `Invalid page provided: the last page is ${pageCount}`);
  const last = Math.max(pageCount, 1);
  const links: Listing["links"] = {
    self: linkTo(`page=${page}`),
    first: linkTo(),
  };
  if (!isEstimate) links.last = linkTo(`page=${last}`);
  if (page > 1 && pageCount > 0) links.prev = linkTo(`page=${Math.min(page - 1, last)}`);
  if (page < pageCount) links.next = linkTo(`page=${page + 1}`);
  const counts = {
    page: isApigility && pageCount === 0 ? 0 : page,
    page_count: pageCount,
    page_size: pageSize,
    total_items: total,
    count: entries.length,
    total,
    ...(isEstimate && { total_is_estimate: true }),
  };
  return { links, counts };
}

async function pageReply(
  context: RequestContext,
  model: Model,
  path: string,
  scope: RelationScope | undefined,
  offersCreate: boolean,
): Promise<Reply> {
  const query = parseQuery(model, context.caller, context.search);
  const page = await storeFor(model).page(model, context, query, scope);
  const url = context.base + path;
  const linkTo = pageLinks(url, context.search);
  const { links, counts } =
    query.after === undefined
      ? numberedPaging(model, query, page, linkTo)
      : cursorPaging(query, page, linkTo);
  return collectionReply(context, model, {
    url,
    entries: context.translate(model, page.entries, query) ?? page.entries,
    links,
    counts,
    only: query.fields,
    creates: offersCreate ? { parent: scope?.key } : undefined,
  });
}

export async function getCollection(context: RequestContext, model: Model): Promise<Reply> {
  const scope = await parentScope(context, model, "read");
  return pageReply(context, model, requestedCollectionPath(context, model), scope, true);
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
  const record =
    requestedCollectionPath(context, owner) + (owner.resource.singleton ? "" : `/${pathSegment(key)}`);
  const path = `${record}/${pathSegment(link.name)}`;
  return pageReply(context, link.model, path, { owner, relation: link, key }, false);
}

export async function getRecord(context: RequestContext, model: Model): Promise<Reply> {
  checkParameters(context, ["zoom", "fields"]);
  const query = parseQuery(model, context.caller, context.search);
  const { zoom, fields } = query;
  const embeds = defaultEmbeds(model, context);
  const key = await keyInPath(context, model);
  const entry = await findEntry(context, model, key, [...new Set([...embeds, ...zoom])]);
  const state = query.languages ? TRANSLATED_STATE : stateDigest(model, entry);
  // The tag covers the default embeds, so they are loaded even when `fields` leaves them out.
  for (const name of embeds) {
    if (fields && !fields.includes(name) && !zoom.includes(name)) delete entry.related[name];
  }
  const shown = context.translate(model, [entry], query)?.[0];
  return { ...(await recordReply(context, model, entry, { only: fields, shown })), state };
}

export async function getFile(context: RequestContext, model: Model, field: string): Promise<Response> {
  const { fields } = await findEntry(context, model, await keyInPath(context, model), []);
  if (!fields[field]) throw new Problem("not-found", `This ${model.name} has no ${field}`);
  return download(context, fields[field] as StoredFile);
}
