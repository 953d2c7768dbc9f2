import { parseTemplate } from "../../formats/collection-json.ts";
import { COLLECTION_JSON, FORM, MULTIPART, mediaTypeOf } from "../../formats/media-types.ts";
import { bodyKind } from "../../formats/resource-types.ts";
import { parseBrackets } from "../../query/brackets.ts";
import type { Upload } from "../../records/files/upload.ts";
import { type Field, fileFields, type Model } from "../../schema/model.ts";
import { Problem } from "../../schema/problem.ts";
import { isServerTable } from "../../schema/tables.ts";
import { Faults } from "../../validation/faults.ts";
import { isMember } from "../../validation/input.ts";
import { isStructured, readPayload } from "../payload.ts";
import type { RequestContext } from "../request-context.ts";
import { partUpload, rawUpload } from "../uploads.ts";

export interface Body {
  value: object;
  form: boolean;
  uploads: Map<string, Upload>;
}

/** curl labels any bytes as a URL-encoded form. A real one could not hold a file, so it counts as raw. */
const isRawFile = (type: string): boolean => !isStructured(type) || type === FORM;

/** Refuses a body that is of none of the types to which its resource is limited. */
export function checkBodyType(
  { request }: RequestContext,
  types: readonly string[],
  takesFile: boolean,
): void {
  const type = mediaTypeOf(request.headers.get("content-type"));
  const isTaken = type === "" || types.includes(bodyKind(type)) || (takesFile && isRawFile(type));
  if (!isTaken) throw new Problem("unsupported-media-type", `Content-Type must be ${types.join(" or ")}`);
}

/** Reads the body of a write to a record or a list, and sets aside the files for its file fields. */
export async function readBody({ request }: RequestContext, model: Model): Promise<Body> {
  const maxFileBytes = fileFields(model).reduce((sum, { file }) => sum + (file?.maxBytes ?? 0), 0);
  const { value, form, files } = await readPayload(request, maxFileBytes, isServerTable(model.table));
  if (mediaTypeOf(request.headers.get("content-type")) === COLLECTION_JSON) {
    return { value: parseTemplate(value), form: true, uploads: new Map() };
  }
  const uploads = new Map<string, Upload>();
  const members = value as Record<string, unknown>;
  const faults = new Faults();
  for (const [name, file] of files) {
    if (model.fields.get(name)?.file) uploads.set(name, await partUpload(file));
    else if (isMember(model, name)) faults.add([name], "invalidType", "Must be a value, not a file");
    // Putting its name in the body lets validation report a file that no field takes as an unknown member.
    members[name] = undefined;
  }
  if (faults.any) throw faults.problem();
  return { value, form, uploads };
}

/** Reads the file for one field, which is either the whole body or a part of a multipart form. */
export async function readFileBody(
  context: RequestContext,
  model: Model,
  { name, file }: Field,
): Promise<Body> {
  const type = mediaTypeOf(context.request.headers.get("content-type"));
  if (type !== MULTIPART && file)
    return { value: {}, form: true, uploads: new Map([[name, await rawUpload(context, file)]]) };
  const body = await readBody(context, model);
  if (!body.uploads.has(name)) throw new Problem("bad-request", `The form has no file part named "${name}"`);
  return body;
}

/** Reads a POST. If the record needs a file, the body may be that file, with the other members in the query. */
export function readCreateBody(context: RequestContext, model: Model): Promise<Body> {
  const requiredFile = fileFields(model).find(({ file }) => file?.required);
  if (!requiredFile || !isRawFile(mediaTypeOf(context.request.headers.get("content-type"))))
    return readBody(context, model);
  const members = [...context.url.searchParams].filter(([name]) => name !== "filename");
  return readFileBody(context, model, requiredFile).then((body) => ({
    ...body,
    value: parseBrackets(members, "query"),
  }));
}
