import type { Reply } from "../../formats/endpoint.ts";
import { recordUrl } from "../../formats/links.ts";
import { recordReply } from "../../formats/replies.ts";
import type { WriteTarget } from "../../records/change-set.ts";
import type { WritePlanner } from "../../records/planner.ts";
import { KeyList } from "../../records/relations.ts";
import type { WriteResult } from "../../records/write.ts";
import type { StoredFile } from "../../schema/file-store.ts";
import type { Field, Model, ResolvedRelation } from "../../schema/model.ts";
import { Problem } from "../../schema/problem.ts";
import { accessDenied, notFound } from "../../schema/refusals.ts";
import { storeFor } from "../../storage/index.ts";
import type { Change } from "../../storage/record-store.ts";
import { readableKeys } from "../../storage/rights.ts";
import { matchesTag } from "../conditions.ts";
import type { RequestContext } from "../request-context.ts";
import { type Body, readBody, readFileBody } from "./body.ts";
import {
  checkIfMatch,
  keyInPath,
  keyParameterName,
  loadOne,
  readKeyParameter,
  stateDigest,
} from "./locate.ts";
import { withoutRevealed } from "./secrets.ts";
import { changesNothing, write } from "./write.ts";

type PlanChange = (planner: WritePlanner, target: WriteTarget) => Change | Promise<Change>;

const NO_CONTENT = { status: 204 };

export async function writeReply(
  context: RequestContext,
  model: Model,
  result: WriteResult,
  created = false,
): Promise<Reply> {
  const {
    entries: [entry],
    revealed,
    warnings,
  } = result;
  if (!entry) return NO_CONTENT;
  const more = warnings.length > 0 ? { ...revealed[0], warnings } : (revealed[0] ?? {});
  const reply = await recordReply(context, model, entry, { more });
  const location = recordUrl(model, entry, context.base);
  const headers: Record<string, string> = { "content-location": location, "cache-control": "no-store" };
  if (created) headers.location = location;
  const concealed = withoutRevealed(result);
  const withoutSecrets = concealed && (() => writeReply(context, model, concealed, created));
  return { ...reply, status: created ? 201 : 200, headers, state: stateDigest(model, entry), withoutSecrets };
}

/** Changes the record in the path, if `If-Match` allows it. */
async function writeRecord(
  context: RequestContext,
  model: Model,
  planChange: PlanChange,
  body?: Body,
  file?: Field,
): Promise<WriteResult> {
  const key = await keyInPath(context, model);
  return write(context, {
    model,
    form: body?.form,
    uploads: body?.uploads,
    async plan(planner) {
      const current = await loadOne(context, model, key);
      const change = await planChange(planner, { model, path: [], current });
      // Children are loaded before the tag is checked, so that a later change to one fails its guard.
      await planner.finish();
      // On a file's route, `If-Match` may hold the file's own tag instead of the record's.
      const storedFile = file && (current.row[file.name] as StoredFile | null);
      const ifMatch = context.request.headers.get("if-match") ?? "";
      if (storedFile && matchesTag(ifMatch, `"${storedFile.key}"`)) return [change];
      const view = await checkIfMatch(context, model, key);
      // Of two writes with the same tag only one may succeed, so the tag must change even if the data it covers does not.
      change.forcesStamp = view === "guest" || (view === "own" && changesNothing(change));
      return [change];
    },
  });
}

/** A PUT or PATCH of the record, or the upload of one `file`, which is a PATCH of that field. */
export async function updateRecord(
  context: RequestContext,
  model: Model,
  method: "PUT" | "PATCH",
  file?: Field,
): Promise<Reply> {
  if (model.resource.files) {
    // The caller is refused early, so that a large body is not read in vain.
    const { may } = await loadOne(context, model, await keyInPath(context, model));
    if (!may.update) throw accessDenied(context.caller, `update this ${model.name}`);
  }
  const body = await (file ? readFileBody(context, model, file) : readBody(context, model));
  if (Array.isArray(body.value))
    throw new Problem("bad-request", `The body must be one ${model.name}, not a list`);
  const update: PlanChange = (planner, target) => planner.plan(target, method, body.value);
  return writeReply(context, model, await writeRecord(context, model, update, body, file));
}

export async function deleteRecord(context: RequestContext, model: Model): Promise<Reply> {
  await writeRecord(context, model, (planner, target) => planner.begin(target, "delete"));
  return NO_CONTENT;
}

export async function deleteFile(context: RequestContext, model: Model, field: Field): Promise<Reply> {
  const remove: PlanChange = (planner, target) => {
    const change = planner.begin(target, "update");
    planner.checkWritable(change, field.name);
    if (!target.current?.row[field.name])
      throw new Problem("not-found", `This ${model.name} has no ${field.name}`);
    change.write.values[field.name] = null;
    return change;
  };
  await writeRecord(context, model, remove, undefined, field);
  return NO_CONTENT;
}

/** The name of the path parameter for the other end of a link, which may be of the same resource. */
export const linkedParameterName = (model: Model, link: ResolvedRelation): string =>
  keyParameterName(link.model) === keyParameterName(model) ? "other_id" : keyParameterName(link.model);

/** Links or unlinks one record, as a PATCH of the whole list would. */
export async function setLink(
  context: RequestContext,
  model: Model,
  link: ResolvedRelation,
  linked: boolean,
): Promise<Reply> {
  const other = readKeyParameter(context, linkedParameterName(model, link));
  const result = await writeRecord(context, model, async (planner, target) => {
    if (!target.current?.may.update) return planner.begin(target, "update");
    const keys = readableKeys(target.current, link.name);
    const exists =
      keys.includes(other) || (linked && (await storeFor(link.model).find(link.model, context, other, [])));
    if (!exists) throw notFound(linked ? link.model.name : `linked ${link.model.name}`, other);
    const wanted = linked ? [...keys, other] : keys.filter((key) => key !== other);
    return planner.plan(target, "PATCH", { [link.name]: new KeyList(wanted) });
  });
  if (linked) return writeReply(context, model, result);
  // A 204 could not carry the warning that the link's own columns were deleted with it.
  const warnings = result.warnings.filter(({ where }) => where === link.name);
  if (warnings.length === 0) return NO_CONTENT;
  return {
    type: "application/json",
    body: JSON.stringify({ warnings }),
    headers: { "cache-control": "no-store" },
  };
}
