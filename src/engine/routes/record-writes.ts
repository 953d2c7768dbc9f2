import type { Field, Link, Model } from "../declare/model.ts";
import type { StoredFile } from "../files/file-store.ts";
import { denial, notFound } from "../http/denial.ts";
import type { Reply } from "../http/endpoint.ts";
import { matchesTag } from "../http/etag.ts";
import type { Exchange } from "../http/exchange.ts";
import { Problem } from "../http/problem.ts";
import { recordUrl } from "../render/links.ts";
import { recordReply } from "../render/replies.ts";
import { sourceOf } from "../store/commit.ts";
import type { Change } from "../store/source.ts";
import type { Drafter, Target } from "../write/drafter.ts";
import { type Outcome, perform } from "../write/perform.ts";
import { KeyList } from "../write/relations.ts";
import { type Body, readBody, readFileBody } from "./body.ts";
import { checkMatch, embedsOf, keyInPath, keyParameter, loadOne, parameterOf, stateOf } from "./locate.ts";

const NO_CONTENT = { status: 204 };

export async function writtenReply(
  exchange: Exchange,
  model: Model,
  { entries: [entry], revealed, warnings }: Outcome,
  created = false,
): Promise<Reply> {
  if (!entry) return NO_CONTENT;
  const more = { ...revealed[0], ...(warnings.length > 0 && { warnings }) };
  const reply = await recordReply(exchange, model, entry, { more });
  const location = recordUrl(model, entry, exchange.base);
  const headers = { "content-location": location, "cache-control": "no-store", ...(created && { location }) };
  return { ...reply, status: created ? 201 : 200, headers, state: stateOf(model, entry) };
}

/** Changes the record in the path, if `If-Match` lets it. */
async function change(
  exchange: Exchange,
  model: Model,
  draft: (drafter: Drafter, target: Target) => Change | Promise<Change>,
  body?: Body,
  file?: Field,
): Promise<Outcome> {
  const key = await keyInPath(exchange, model);
  return perform(exchange, {
    model,
    parent: undefined,
    form: body?.form,
    uploads: body?.uploads,
    zoom: embedsOf(model, exchange),
    async draft(drafter) {
      const current = await loadOne(exchange, model, key);
      const made = await draft(drafter, { model, path: [], current });
      // Children are loaded before the tag is checked, so that a later change to one fails its guard.
      await drafter.finish();
      const stored = file && (current.row[file.name] as StoredFile | null);
      if (stored && matchesTag(exchange.request.headers.get("if-match") ?? "", `"${stored.key}"`))
        return [made];
      const view = await checkMatch(exchange, model, key);
      // The tag that let this write in must let in no other, even if nothing under it changes.
      const idle = Object.keys(made.write.values).length + made.links.size === 0;
      made.touch = view === "guest" || (view === "own" && idle);
      return [made];
    },
  });
}

/** Refuses a caller who may not write the record before a large body is read. */
async function checkEarly(exchange: Exchange, model: Model): Promise<void> {
  const { may } = await loadOne(exchange, model, await keyInPath(exchange, model));
  if (!may.update) throw denial(exchange.caller, `update this ${model.name}`);
}

export async function updateRecord(
  exchange: Exchange,
  model: Model,
  method: "PUT" | "PATCH",
): Promise<Reply> {
  if (model.resource.files) await checkEarly(exchange, model);
  const body = await readBody(exchange, model);
  if (Array.isArray(body.value))
    throw new Problem("bad-request", `The body must be one ${model.name}, not a list`);
  const outcome = await change(
    exchange,
    model,
    (drafter, target) => drafter.draft(target, method, body.value),
    body,
  );
  return writtenReply(exchange, model, outcome);
}

export async function deleteRecord(exchange: Exchange, model: Model): Promise<Reply> {
  await change(exchange, model, (drafter, target) => drafter.begin(target, "delete"));
  return NO_CONTENT;
}

export async function putFile(exchange: Exchange, model: Model, field: Field): Promise<Reply> {
  await checkEarly(exchange, model);
  const body = await readFileBody(exchange, model, field);
  const outcome = await change(
    exchange,
    model,
    (drafter, target) => drafter.draft(target, "PATCH", body.value),
    body,
    field,
  );
  return writtenReply(exchange, model, outcome);
}

export async function deleteFile(exchange: Exchange, model: Model, field: Field): Promise<Reply> {
  const remove = (drafter: Drafter, target: Target): Change => {
    const made = drafter.begin(target, "update");
    drafter.permit(made, field.name);
    if (!target.current?.row[field.name])
      throw new Problem("not-found", `This ${model.name} has no ${field.name}`);
    made.write.values[field.name] = null;
    return made;
  };
  await change(exchange, model, remove, undefined, field);
  return NO_CONTENT;
}

/** The name of the path parameter for the other end of a link, which may be of the same resource. */
export const otherParameter = (model: Model, link: Link): string =>
  parameterOf(link.model) === parameterOf(model) ? "other_id" : parameterOf(link.model);

/** Links or unlinks one record, as a PATCH of the whole list would. */
export async function setLink(exchange: Exchange, model: Model, link: Link, linked: boolean): Promise<Reply> {
  const other = keyParameter(exchange, otherParameter(model, link));
  const outcome = await change(exchange, model, async (drafter, target) => {
    if (!target.current?.may.update) return drafter.begin(target, "update");
    const keys = (target.current.linked[link.name] ?? [])
      .filter(({ readable }) => readable)
      .map(({ key }) => key);
    const exists =
      keys.includes(other) || (linked && (await sourceOf(link.model).find(link.model, exchange, other, [])));
    if (!exists) throw notFound(linked ? link.model.name : `linked ${link.model.name}`, other);
    const wanted = linked ? [...keys, other] : keys.filter((key) => key !== other);
    return drafter.draft(target, "PATCH", { [link.name]: new KeyList(wanted) });
  });
  if (linked) return writtenReply(exchange, model, outcome);
  // A 204 could not say that the link's own data went with it.
  const warnings = outcome.warnings.filter(({ where }) => where === link.name);
  if (warnings.length === 0) return NO_CONTENT;
  return {
    type: "application/json",
    body: JSON.stringify({ warnings }),
    headers: { "cache-control": "no-store" },
  };
}
