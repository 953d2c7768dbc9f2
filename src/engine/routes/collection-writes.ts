import { fieldOf, type Model } from "../declare/model.ts";
import type { Reply } from "../http/endpoint.ts";
import type { Exchange } from "../http/exchange.ts";
import { Problem } from "../http/problem.ts";
import { parseFilters } from "../query/parse.ts";
import { collectionReply } from "../render/replies.ts";
import { sourceOf } from "../store/commit.ts";
import type { Change, Scope } from "../store/source.ts";
import type { WriteMethod } from "../validation/record.ts";
import type { Drafter } from "../write/drafter.ts";
import { keyInBody, keyValue, takesKey } from "../write/members.ts";
import { perform } from "../write/perform.ts";
import { MAX_ITEMS } from "../write/relations.ts";
import { type Body, readBody, readNewBody } from "./body.ts";
import { embedsOf, loadHere, parentScope, pathHere } from "./locate.ts";
import { writtenReply } from "./record-writes.ts";

/** A collection has no one state to compare, so a condition on it can only fail. */
function refuseCondition({ request }: Exchange): void {
  if ((request.headers.get("if-match")?.trim() ?? "*") === "*") return;
  throw new Problem("precondition-failed", "If-Match applies to a single record, not to a collection");
}

/** Drafts the deletion of each record that the URL's filters select, but for those to keep. */
async function deletions(
  exchange: Exchange,
  model: Model,
  scope: Scope | undefined,
  drafter: Drafter,
  keep: (string | undefined)[],
): Promise<Change[]> {
  const query = parseFilters(model, exchange.caller, exchange.search);
  const { entries, total = 0 } = await sourceOf(model).page(
    model,
    exchange,
    { ...query, pageSize: MAX_ITEMS },
    scope,
  );
  if (total > MAX_ITEMS)
    throw new Problem(
      "too-large",
      `One write can replace or delete ${MAX_ITEMS} records, and this selects ${total}`,
    );
  const doomed = await loadHere(
    exchange,
    model,
    entries.map(({ key }) => key).filter((key) => !keep.includes(key)),
  );
  return [...doomed.values()].map((current) => drafter.begin({ model, path: [], current }, "delete"));
}

async function writeList(
  exchange: Exchange,
  model: Model,
  method: WriteMethod,
  scope: Scope | undefined,
  { value: items, form }: Body,
): Promise<Reply> {
  if (!Array.isArray(items)) throw new Problem("bad-request", `${method} of a collection takes a list`);
  if (items.length > MAX_ITEMS) throw new Problem("too-large", `A list is limited to ${MAX_ITEMS} items`);
  refuseCondition(exchange);
  const implied = new Map(
    model.parent && scope && [[fieldOf(model, model.parent.column), keyValue(scope.owner, scope.key)]],
  );
  const keys = items.map((item) => (method === "POST" ? undefined : keyInBody(model, item, implied)));
  const createsByKey = method === "PUT" && takesKey(model);
  const keyName = model.keys[0]?.name ?? "id";
  const { entries, revealed, warnings } = await perform(exchange, {
    model,
    parent: scope?.key,
    form,
    zoom: embedsOf(model, exchange),
    async draft(drafter, { faults }) {
      const found = await loadHere(
        exchange,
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
        else return drafter.draft({ model, path, current }, current ? method : "POST", item);
        return [];
      });
      return method === "PUT"
        ? [...changes, ...(await deletions(exchange, model, scope, drafter, keys))]
        : changes;
    },
  });
  const url = exchange.base + pathHere(exchange, model);
  const { length } = entries;
  const counts = {
    total_items: length,
    count: length,
    total: length,
    ...(warnings.length > 0 && { warnings }),
  };
  const shown = { url, entries, revealed, links: { self: { href: url } }, counts, only: undefined };
  const reply = await collectionReply(exchange, model, shown);
  const headers = { "cache-control": "no-store", ...(method === "POST" && { location: url }) };
  return { ...reply, status: method === "POST" ? 201 : 200, headers };
}

export async function create(exchange: Exchange, model: Model): Promise<Reply> {
  const scope = await parentScope(exchange, model, "create");
  const body = await readNewBody(exchange, model);
  if (Array.isArray(body.value)) {
    if (model.resource.lists === false)
      throw new Problem("bad-request", `The body must be one ${model.name}, not a list`);
    return writeList(exchange, model, "POST", scope, body);
  }
  const outcome = await perform(exchange, {
    model,
    parent: scope?.key,
    form: body.form,
    uploads: body.uploads,
    zoom: embedsOf(model, exchange),
    draft: async (drafter) => [drafter.draft({ model, path: [], current: undefined }, "POST", body.value)],
  });
  return writtenReply(exchange, model, outcome, true);
}

export async function updateList(exchange: Exchange, model: Model, method: "PUT" | "PATCH"): Promise<Reply> {
  const scope = await parentScope(exchange, model, "update");
  return writeList(exchange, model, method, scope, await readBody(exchange, model));
}

export async function deleteList(exchange: Exchange, model: Model): Promise<Reply> {
  const scope = await parentScope(exchange, model, "delete");
  refuseCondition(exchange);
  await perform(exchange, {
    model,
    parent: scope?.key,
    zoom: [],
    draft: (drafter) => deletions(exchange, model, scope, drafter, []),
  });
  return { status: 204 };
}
