import type { Reply } from "../../formats/endpoint.ts";
import { recordUrl } from "../../formats/links.ts";
import { recordReply } from "../../formats/replies.ts";
import type { WritePlanner, WriteTarget } from "../../records/planner.ts";
import { KeyList } from "../../records/relations.ts";
import { executeWrite, type WriteResult } from "../../records/write.ts";
import { accessDenied, notFound } from "../../schema/denial.ts";
import type { StoredFile } from "../../schema/file-store.ts";
import type { Field, Model, ResolvedRelation } from "../../schema/model.ts";
import { Problem } from "../../schema/problem.ts";
import { storeOf } from "../../storage/index.ts";
import type { Change } from "../../storage/record-store.ts";
import { matchesTag } from "../etag.ts";
import type { RequestContext } from "../request-context.ts";
import { type Body, readBody, readFileBody } from "./body.ts";
import { checkMatch, embedsOf, keyInPath, keyParameter, loadOne, parameterOf, stateOf } from "./locate.ts";

const NO_CONTENT = { status: 204 };

export async function writtenReply(
  context: RequestContext,
  model: Model,
  { entries: [entry], revealed, warnings }: WriteResult,
  created = false,
): Promise<Reply> {
  if (!entry) return NO_CONTENT;
  const more = { ...revealed[0], ...(warnings.length > 0 && { warnings }) };
  const reply = await recordReply(context, model, entry, { more });
  const location = recordUrl(model, entry, context.base);
  const headers = { "content-location": location, "cache-control": "no-store", ...(created && { location }) };
  return { ...reply, status: created ? 201 : 200, headers, state: stateOf(model, entry) };
}

/** Changes the record in the path, if `If-Match` lets it. */
async function change(
  context: RequestContext,
  model: Model,
  draft: (planner: WritePlanner, target: WriteTarget) => Change | Promise<Change>,
  body?: Body,
  file?: Field,
): Promise<WriteResult> {
  const key = await keyInPath(context, model);
  return executeWrite(context, {
    model,
    parent: undefined,
    form: body?.form,
    uploads: body?.uploads,
    zoom: embedsOf(model, context),
    async plan(planner) {
      const current = await loadOne(context, model, key);
      const made = await draft(planner, { model, path: [], current });
      // Children are loaded before the tag is checked, so that a later change to one fails its guard.
      await planner.finish();
      const stored = file && (current.row[file.name] as StoredFile | null);
      if (stored && matchesTag(context.request.headers.get("if-match") ?? "", `"${stored.key}"`))
        return [made];
      const view = await checkMatch(context, model, key);
      // The tag that let this write in must let in no other, even if nothing under it changes.
      const idle = Object.keys(made.write.values).length + made.links.size === 0;
      made.forcesStamp = view === "guest" || (view === "own" && idle);
      return [made];
    },
  });
}

/** Refuses a caller who may not write the record before a large body is read. */
async function checkEarly(context: RequestContext, model: Model): Promise<void> {
  const { may } = await loadOne(context, model, await keyInPath(context, model));
  if (!may.update) throw accessDenied(context.caller, `update this ${model.name}`);
}

export async function updateRecord(
  context: RequestContext,
  model: Model,
  method: "PUT" | "PATCH",
): Promise<Reply> {
  if (model.resource.files) await checkEarly(context, model);
  const body = await readBody(context, model);
  if (Array.isArray(body.value))
    throw new Problem("bad-request", `The body must be one ${model.name}, not a list`);
  const outcome = await change(
    context,
    model,
    (planner, target) => planner.plan(target, method, body.value),
    body,
  );
  return writtenReply(context, model, outcome);
}

export async function deleteRecord(context: RequestContext, model: Model): Promise<Reply> {
  await change(context, model, (planner, target) => planner.begin(target, "delete"));
  return NO_CONTENT;
}

export async function putFile(context: RequestContext, model: Model, field: Field): Promise<Reply> {
  await checkEarly(context, model);
  const body = await readFileBody(context, model, field);
  const outcome = await change(
    context,
    model,
    (planner, target) => planner.plan(target, "PATCH", body.value),
    body,
    field,
  );
  return writtenReply(context, model, outcome);
}

export async function deleteFile(context: RequestContext, model: Model, field: Field): Promise<Reply> {
  const remove = (planner: WritePlanner, target: WriteTarget): Change => {
    const made = planner.begin(target, "update");
    planner.checkWritable(made, field.name);
    if (!target.current?.row[field.name])
      throw new Problem("not-found", `This ${model.name} has no ${field.name}`);
    made.write.values[field.name] = null;
    return made;
  };
  await change(context, model, remove, undefined, field);
  return NO_CONTENT;
}

/** The name of the path parameter for the other end of a link, which may be of the same resource. */
export const otherParameter = (model: Model, link: ResolvedRelation): string =>
  parameterOf(link.model) === parameterOf(model) ? "other_id" : parameterOf(link.model);

/** Links or unlinks one record, as a PATCH of the whole list would. */
export async function setLink(
  context: RequestContext,
  model: Model,
  link: ResolvedRelation,
  linked: boolean,
): Promise<Reply> {
  const other = keyParameter(context, otherParameter(model, link));
  const outcome = await change(context, model, async (planner, target) => {
    if (!target.current?.may.update) return planner.begin(target, "update");
    const keys = (target.current.linked[link.name] ?? [])
      .filter(({ readable }) => readable)
      .map(({ key }) => key);
    const exists =
      keys.includes(other) || (linked && (await storeOf(link.model).find(link.model, context, other, [])));
    if (!exists) throw notFound(linked ? link.model.name : `linked ${link.model.name}`, other);
    const wanted = linked ? [...keys, other] : keys.filter((key) => key !== other);
    return planner.plan(target, "PATCH", { [link.name]: new KeyList(wanted) });
  });
  if (linked) return writtenReply(context, model, outcome);
  // A 204 could not say that the link's own data went with it.
  const warnings = outcome.warnings.filter(({ where }) => where === link.name);
  if (warnings.length === 0) return NO_CONTENT;
  return {
    type: "application/json",
    body: JSON.stringify({ warnings }),
    headers: { "cache-control": "no-store" },
  };
}
