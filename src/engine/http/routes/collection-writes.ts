import type { Reply } from "../../formats/endpoint.ts";
import { JSON_TYPE } from "../../formats/media-types.ts";
import { collectionReply } from "../../formats/replies.ts";
import { unknownName } from "../../query/names.ts";
import { parseFilters } from "../../query/parse.ts";
import { parseValue } from "../../query/values.ts";
import { findKeyInBody, hasClientKey, parseKey } from "../../records/members.ts";
import type { WritePlanner } from "../../records/planner.ts";
import { MAX_ITEMS } from "../../records/relations.ts";
import { dryRunCreate, type WriteResult } from "../../records/write.ts";
import type { Fields } from "../../schema/context.ts";
import { fieldForColumn, type Model } from "../../schema/model.ts";
import { Problem } from "../../schema/problem.ts";
import { isObject } from "../../schema/valibot.ts";
import { storeFor } from "../../storage/index.ts";
import { announce } from "../../storage/observed-database.ts";
import type { Change, RelationScope } from "../../storage/record-store.ts";
import type { Faults } from "../../validation/faults.ts";
import type { WriteMethod } from "../../validation/input.ts";
import type { RequestContext } from "../request-context.ts";
import { type Body, readBody, readCreateBody } from "./body.ts";
import { loadUnderParent, parentScope, requestedCollectionPath } from "./locate.ts";
import { writeReply } from "./record-writes.ts";
import { withoutRevealed } from "./secrets.ts";
import { write } from "./write.ts";

/** A collection has no single state to compare, so an `If-Match` on it can only fail. */
function refuseCondition({ request }: RequestContext): void {
  if ((request.headers.get("if-match")?.trim() ?? "*") === "*") return;
  throw new Problem("precondition-failed", "If-Match applies to a single record, not to a collection");
}

/** Plans to delete each record that the URL's filters select, except those in `keptKeys`. */
async function planDeletions(
  context: RequestContext,
  model: Model,
  scope: RelationScope | undefined,
  planner: WritePlanner,
  keptKeys: (string | undefined)[],
): Promise<Change[]> {
  const query = { ...parseFilters(model, context.caller, context.search), pageSize: MAX_ITEMS };
  const { entries, total = 0 } = await storeFor(model).page(model, context, query, scope);
  if (total > MAX_ITEMS)
    throw new Problem(
      "too-large",
      `One write can replace or delete ${MAX_ITEMS} records, and this selects ${total}`,
    );
  const keys = entries.map(({ key }) => key).filter((key) => !keptKeys.includes(key));
  const selected = await loadUnderParent(context, model, keys);
  return [...selected.values()].map((current) => planner.begin({ model, path: [], current }, "delete"));
}

const asksToDelete = (model: Model, body: unknown): body is Fields =>
  model.resource.listDeletes === true && isObject(body) && body._delete === true;

/** Plans an update or deletion for each item that names a stored record, and a creation for each that may be new. */
async function planItems(
  context: RequestContext,
  model: Model,
  method: WriteMethod,
  items: { body: unknown; key: string | undefined }[],
  planner: WritePlanner,
  faults: Faults,
): Promise<Change[]> {
  const keys = items.map(({ key }) => key);
  const givenKeys = keys.filter((key) => key !== undefined);
  const stored = await loadUnderParent(context, model, givenKeys);
  const createsByKey = method === "PUT" && hasClientKey(model);
  return items.flatMap(({ body, key }, index) => {
    const path = [String(index)];
    const keyPath = [...path, model.keys[0]?.name ?? "id"];
    const current = key === undefined ? undefined : stored.get(key);
    if (key === undefined && method === "PATCH") faults.add(keyPath, "isEmpty", "A value is required");
    else if (key !== undefined && !current && !createsByKey)
      faults.add(keyPath, "noRecordFound", `There is no ${model.name} "${key}"`);
    else if (current && keys.indexOf(key) < index)
      faults.add(keyPath, "recordFound", "It is in the list twice");
    else if (current && method === "PATCH" && asksToDelete(model, body)) {
      for (const name of Object.keys(body))
        if (name !== "_delete" && !model.keys.some((field) => field.name === name))
          faults.add([...path, name], "notAllowed", "A record that is deleted cannot be changed too");
      return planner.begin({ model, path, current }, "delete");
    } else return planner.plan({ model, path, current }, current ? method : "POST", body);
    return [];
  });
}

async function writeList(
  context: RequestContext,
  model: Model,
  method: WriteMethod,
  scope: RelationScope | undefined,
  { value: list, form }: Body,
): Promise<Reply> {
  if (!Array.isArray(list)) throw new Problem("bad-request", `${method} of a collection takes a list`);
  if (list.length > MAX_ITEMS) throw new Problem("too-large", `A list is limited to ${MAX_ITEMS} items`);
  refuseCondition(context);
  const valuesFromPath = new Map(
    model.parent && scope && [[fieldForColumn(model, model.parent.column), parseKey(scope.owner, scope.key)]],
  );
  const items = list.map((body) => ({
    body,
    key: method === "POST" ? undefined : findKeyInBody(model, body, valuesFromPath),
  }));
  announce(context.database, { isList: true });
  const result = await write(context, {
    model,
    parent: scope?.key,
    form,
    async plan(planner, { faults }) {
      const changes = await planItems(context, model, method, items, planner, faults);
      if (method !== "PUT") return changes;
      const keptKeys = items.map(({ key }) => key);
      return [...changes, ...(await planDeletions(context, model, scope, planner, keptKeys))];
    },
  });
  return listReply(context, model, result, method === "POST");
}

export async function listReply(
  context: RequestContext,
  model: Model,
  result: WriteResult,
  created: boolean,
): Promise<Reply> {
  const { entries, revealed, warnings } = result;
  const url = context.base + requestedCollectionPath(context, model);
  const { length } = entries;
  const counts = {
    total_items: length,
    count: length,
    total: length,
    ...(warnings.length > 0 && { warnings }),
  };
  const listing = { url, entries, revealed, links: { self: { href: url } }, counts, only: undefined };
  const reply = await collectionReply(context, model, listing);
  const headers = { "cache-control": "no-store", ...(created && { location: url }) };
  const concealed = withoutRevealed(result);
  const withoutSecrets = concealed && (() => listReply(context, model, concealed, created));
  return { ...reply, status: created ? 201 : 200, headers, withoutSecrets };
}

/** Every version refuses another parameter here, since a misspelt dry run would be a real one. */
function isDryRun({ url }: RequestContext): boolean {
  for (const name of url.searchParams.keys())
    if (name !== "dry_run") throw unknownName("parameter", name, ["dry_run"]);
  return url.searchParams.getAll("dry_run").some((text) => parseValue("dry_run", "boolean", text || "true"));
}

export async function createRecords(context: RequestContext, model: Model): Promise<Reply> {
  const isDry = model.resource.dryRun && isDryRun(context);
  const scope = await parentScope(context, model, "create");
  const body = await readCreateBody(context, model);
  if (Array.isArray(body.value)) {
    if (model.resource.lists === false || isDry)
      throw new Problem("bad-request", `The body must be one ${model.name}, not a list`);
    return writeList(context, model, "POST", scope, body);
  }
  const request = { model, parent: scope?.key, form: body.form };
  if (isDry) {
    const { values, warnings } = await dryRunCreate(context, request, body.value);
    const report = { dry_run: true, ...values, ...(warnings.length > 0 && { warnings }) };
    return { body: JSON.stringify(report), type: JSON_TYPE, headers: { "cache-control": "no-store" } };
  }
  const result = await write(context, {
    ...request,
    uploads: body.uploads,
    plan: async (planner) => [planner.plan({ model, path: [], current: undefined }, "POST", body.value)],
  });
  return writeReply(context, model, result, true);
}

export async function updateList(
  context: RequestContext,
  model: Model,
  method: "PUT" | "PATCH",
): Promise<Reply> {
  const scope = await parentScope(context, model, "update");
  return writeList(context, model, method, scope, await readBody(context, model));
}

export async function deleteList(context: RequestContext, model: Model): Promise<Reply> {
  const scope = await parentScope(context, model, "delete");
  refuseCondition(context);
  await write(context, {
    model,
    parent: scope?.key,
    zoom: [],
    plan: (planner) => planDeletions(context, model, scope, planner, []),
  });
  return { status: 204 };
}
