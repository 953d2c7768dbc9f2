import type { Reply } from "../../formats/endpoint.ts";
import { collectionReply } from "../../formats/replies.ts";
import { parseFilters } from "../../query/parse.ts";
import { keyInBody, keyValue, takesKey } from "../../records/members.ts";
import type { WritePlanner } from "../../records/planner.ts";
import { MAX_ITEMS } from "../../records/relations.ts";
import { executeWrite } from "../../records/write.ts";
import { fieldOf, type Model } from "../../schema/model.ts";
import { Problem } from "../../schema/problem.ts";
import { storeOf } from "../../storage/index.ts";
import type { Change, RelationScope } from "../../storage/record-store.ts";
import type { WriteMethod } from "../../validation/record.ts";
import type { RequestContext } from "../request-context.ts";
import { type Body, readBody, readNewBody } from "./body.ts";
import { embedsOf, loadHere, parentScope, pathHere } from "./locate.ts";
import { writtenReply } from "./record-writes.ts";

/** A collection has no one state to compare, so a condition on it can only fail. */
function refuseCondition({ request }: RequestContext): void {
  if ((request.headers.get("if-match")?.trim() ?? "*") === "*") return;
  throw new Problem("precondition-failed", "If-Match applies to a single record, not to a collection");
}

/** Drafts the deletion of each record that the URL's filters select, but for those to keep. */
async function deletions(
  context: RequestContext,
  model: Model,
  scope: RelationScope | undefined,
  planner: WritePlanner,
  keep: (string | undefined)[],
): Promise<Change[]> {
  const query = parseFilters(model, context.caller, context.search);
  const { entries, total = 0 } = await storeOf(model).page(
    model,
    context,
    { ...query, pageSize: MAX_ITEMS },
    scope,
  );
  if (total > MAX_ITEMS)
    throw new Problem(
      "too-large",
      `One write can replace or delete ${MAX_ITEMS} records, and this selects ${total}`,
    );
  const doomed = await loadHere(
    context,
    model,
    entries.map(({ key }) => key).filter((key) => !keep.includes(key)),
  );
  return [...doomed.values()].map((current) => planner.begin({ model, path: [], current }, "delete"));
}

async function writeList(
  context: RequestContext,
  model: Model,
  method: WriteMethod,
  scope: RelationScope | undefined,
  { value: items, form }: Body,
): Promise<Reply> {
  if (!Array.isArray(items)) throw new Problem("bad-request", `${method} of a collection takes a list`);
  if (items.length > MAX_ITEMS) throw new Problem("too-large", `A list is limited to ${MAX_ITEMS} items`);
  refuseCondition(context);
  const implied = new Map(
    model.parent && scope && [[fieldOf(model, model.parent.column), keyValue(scope.owner, scope.key)]],
  );
  const keys = items.map((item) => (method === "POST" ? undefined : keyInBody(model, item, implied)));
  const createsByKey = method === "PUT" && takesKey(model);
  const keyName = model.keys[0]?.name ?? "id";
  const { entries, revealed, warnings } = await executeWrite(context, {
    model,
    parent: scope?.key,
    form,
    zoom: embedsOf(model, context),
    async plan(planner, { faults }) {
      const found = await loadHere(
        context,
        model,
        keys.filter((key) => key !== undefined),
      );
      const changes = items.flatMap((item, index) => {
        const key = keys[index];
        const path = [String(index)];
        const current = key === undefined ? undefined : found.get(key);
        if (key === undefined && method === "PATCH")
          faults.add([...path, keyName], "isEmpty", "A value is required");
        else if (key !== undefined && !current && !createsByKey)
          faults.add([...path, keyName], "noRecordFound", `There is no ${model.name} "${key}"`);
        else if (current && keys.indexOf(key) < index)
          faults.add([...path, keyName], "recordFound", "It is in the list twice");
        else return planner.plan({ model, path, current }, current ? method : "POST", item);
        return [];
      });
      return method === "PUT"
        ? [...changes, ...(await deletions(context, model, scope, planner, keys))]
        : changes;
    },
  });
  const url = context.base + pathHere(context, model);
  const { length } = entries;
  const counts = {
    total_items: length,
    count: length,
    total: length,
    ...(warnings.length > 0 && { warnings }),
  };
  const shown = { url, entries, revealed, links: { self: { href: url } }, counts, only: undefined };
  const reply = await collectionReply(context, model, shown);
  const headers = { "cache-control": "no-store", ...(method === "POST" && { location: url }) };
  return { ...reply, status: method === "POST" ? 201 : 200, headers };
}

export async function create(context: RequestContext, model: Model): Promise<Reply> {
  const scope = await parentScope(context, model, "create");
  const body = await readNewBody(context, model);
  if (Array.isArray(body.value)) {
    if (model.resource.lists === false)
      throw new Problem("bad-request", `The body must be one ${model.name}, not a list`);
    return writeList(context, model, "POST", scope, body);
  }
  const outcome = await executeWrite(context, {
    model,
    parent: scope?.key,
    form: body.form,
    uploads: body.uploads,
    zoom: embedsOf(model, context),
    plan: async (planner) => [planner.plan({ model, path: [], current: undefined }, "POST", body.value)],
  });
  return writtenReply(context, model, outcome, true);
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
  await executeWrite(context, {
    model,
    parent: scope?.key,
    zoom: [],
    plan: (planner) => deletions(context, model, scope, planner, []),
  });
  return { status: 204 };
}
