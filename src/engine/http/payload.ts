import { bytesOf, sizeText } from "./body.ts";
import { MAX_DEPTH, nest } from "./brackets.ts";
import { essenceOf, JSON_TYPE } from "./negotiate.ts";
import { Problem } from "./problem.ts";

export const FORM = "application/x-www-form-urlencoded";
export const MULTIPART = "multipart/form-data";
const MAX_BYTES = 2 * 2 ** 20;

export interface Payload {
  /** An object or a list. */
  value: object;
  form: boolean;
  files: Map<string, File>;
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

const isJson = (type: string): boolean => type === JSON_TYPE || /^application\/[^/]+\+json$/.test(type);
export const isStructured = (type: string): boolean => isJson(type) || type === FORM || type === MULTIPART;

function tooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((each) => tooDeep(each, depth + 1));
}

function textOf(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new Problem("bad-request", "The body is not UTF-8");
  }
}

function parseJson(text: string): object {
  let value: unknown;
  try {
    value = JSON.parse(text.trim() || "{}");
  } catch (error) {
    throw new Problem("bad-request", `Malformed JSON: ${(error as Error).message}`);
  }
  if (typeof value !== "object" || value === null)
    throw new Problem("bad-request", "The body must be a JSON object");
  if (tooDeep(value, 1)) throw new Problem("bad-request", `JSON is limited to a depth of ${MAX_DEPTH}`);
  return value;
}

function parseForm(text: string): object {
  if (/^\s*[[{]/.test(text)) {
    throw new Problem(
      "unsupported-media-type",
      `This body looks like JSON: send it with Content-Type: ${JSON_TYPE}`,
    );
  }
  return nest(new URLSearchParams(text), "form");
}

async function parseMultipart(bytes: Uint8Array<ArrayBuffer>, contentType: string): Promise<Payload> {
  const parts = await new Response(bytes, { headers: { "content-type": contentType } })
    .formData()
    .catch(() => {
      throw new Problem("bad-request", "The multipart body is malformed");
    });
  const fields: [string, string][] = [];
  const files = new Map<string, File>();
  let size = 0;
  for (const [name, part] of parts) {
    if (typeof part === "string") {
      fields.push([name, part]);
      size += name.length + part.length;
    } else if (files.has(name)) {
      throw new Problem("bad-request", `The part "${name}" takes one file`);
    } else if (part.size > 0 || part.name) {
      // A browser sends a nameless, empty part for a file input that was left alone.
      files.set(name, part);
    }
  }
  if (size > MAX_BYTES)
    throw new Problem("too-large", `A form's fields are limited to ${sizeText(MAX_BYTES)}`);
  return { value: nest(fields, "form"), form: true, files };
}

/** Reads a JSON, form or multipart body. The last may hold `fileBytes` of files as well. */
export async function readPayload(request: Request, fileBytes = 0): Promise<Payload> {
  const header = request.headers.get("content-type");
  const type = essenceOf(header);
  const unsupported = (): Problem =>
    new Problem("unsupported-media-type", `Content-Type must be ${JSON_TYPE}, ${FORM} or ${MULTIPART}`);
  if (type && !isStructured(type) && request.headers.get("content-length") !== "0") throw unsupported();
  const bytes = await bytesOf(request, MAX_BYTES + (type === MULTIPART ? fileBytes : 0));
  if (bytes.length === 0) return { value: {}, form: false, files: new Map() };
  if (!type) throw unsupported();
  if (type === MULTIPART) return parseMultipart(bytes, header as string);
  const form = type === FORM;
  return { value: (form ? parseForm : parseJson)(textOf(bytes)), form, files: new Map() };
}
