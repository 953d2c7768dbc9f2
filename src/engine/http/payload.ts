import { getRuntimeKey } from "hono/adapter";
import { FORM, JSON_TYPE, MULTIPART, mediaTypeOf } from "../formats/media-types.ts";
import { MAX_DEPTH, parseBrackets } from "../query/brackets.ts";
import { parseExactJson } from "../schema/exact-json.ts";
import { formatByteLimit } from "../schema/format-byte-limit.ts";
import { Problem } from "../schema/problem.ts";
import { checkLossless } from "../validation/json.ts";
import { readBytes } from "./body.ts";
import { type Part, parseParameters, partsOf } from "./multipart.ts";

const MAX_BYTES = 2 * 2 ** 20;
/** A multipart body is held in memory, and all of a Worker's requests share 128 MB. */
const WORKER_MULTIPART_BYTES = 32 * 2 ** 20;

export interface Payload {
  /** An object or a list. */
  value: object;
  /** Whether it came from a form, in which every value is text. */
  form: boolean;
  files: Map<string, Part>;
}

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: false });

const isJson = (type: string): boolean => type === JSON_TYPE || /^application\/[^/]+\+json$/.test(type);
export const isStructured = (type: string): boolean => isJson(type) || type === FORM || type === MULTIPART;

function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH || Object.values(value).some((child) => isTooDeep(child, depth + 1));
}

function decodeUtf8(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new Problem("bad-request", "The body is not UTF-8");
  }
}

function parseJson(text: string, keepsDigits: boolean): object {
  let value: unknown;
  try {
    value = JSON.parse(text.trim() || "{}");
  } catch (error) {
    throw new Problem("bad-request", `Malformed JSON: ${(error as Error).message}`);
  }
  if (typeof value !== "object" || value === null)
    throw new Problem("bad-request", "The body must be a JSON object");
  if (isTooDeep(value, 1)) throw new Problem("bad-request", `JSON is limited to a depth of ${MAX_DEPTH}`);
  // A text that its value gives again has lost nothing. That is quicker to test, but makes a copy.
  if (text.length > 65_536 || JSON.stringify(value) !== text) checkLossless(text, keepsDigits);
  return keepsDigits && text.trim() ? (parseExactJson(text) as object) : value;
}

function parseForm(text: string): object {
  if (/^\s*[[{]/.test(text)) {
    throw new Problem(
      "unsupported-media-type",
      `This body looks like JSON: send it with Content-Type: ${JSON_TYPE}`,
    );
  }
  try {
    for (const [escapes] of text.matchAll(/(?:%[\da-f]{2})+/gi)) decodeURIComponent(escapes);
  } catch {
    throw new Problem("bad-request", "The form's percent escapes are not UTF-8");
  }
  return parseBrackets(new URLSearchParams(text), "form");
}

function fieldText({ name, type, bytes }: Part): string {
  const charset = parseParameters(type).get("charset") ?? "UTF-8";
  try {
    return new TextDecoder(charset as "utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    throw new Problem("bad-request", `The part "${name}" is not ${charset} text. A file needs a filename`);
  }
}

function parseMultipart(parts: Iterable<Part>, takesFiles: boolean): Payload {
  const fields: [string, string][] = [];
  const files = new Map<string, Part>();
  let size = 0;
  for (const part of parts) {
    const { name, filename, bytes } = part;
    // A browser sends a nameless, empty file for an input that was left alone.
    if (filename === "" && bytes.length === 0) continue;
    if (filename === undefined) {
      size += name.length + bytes.length;
      if (size > MAX_BYTES)
        throw new Problem("too-large", `A form's fields are limited to ${formatByteLimit(MAX_BYTES)}`);
      fields.push([name, fieldText(part)]);
    } else if (!takesFiles) {
      throw new Problem("bad-request", `The part "${name}" is a file, and this route takes none`);
    } else if (files.has(name)) {
      throw new Problem("bad-request", `The part "${name}" takes one file`);
    } else {
      files.set(name, part);
    }
  }
  const value = parseBrackets(fields, "form");
  const clash = [...files.keys()].find((name) => Object.hasOwn(value, name));
  if (clash) throw new Problem("bad-request", `The part "${clash}" is sent both as a file and as text`);
  return { value, form: true, files };
}

function readMultipartBytes(request: Request, limit: number): Promise<Uint8Array> {
  if (limit <= WORKER_MULTIPART_BYTES || getRuntimeKey() !== "workerd") return readBytes(request, limit);
  return readBytes(request, WORKER_MULTIPART_BYTES).catch((error: unknown) => {
    if (!(error instanceof Problem && error.kind === "too-large")) throw error;
    const detail = `A multipart body is limited to ${formatByteLimit(WORKER_MULTIPART_BYTES)} here. Send a larger file raw, as the whole body`;
    throw new Problem("too-large", detail);
  });
}

/** Reads a JSON, form or multipart body. A multipart body may hold files only if `fileBytes` gives a limit for them. */
export async function readPayload(
  request: Request,
  fileBytes?: number,
  keepsDigits = false,
): Promise<Payload> {
  const header = request.headers.get("content-type");
  const type = mediaTypeOf(header);
  const unsupported = (): Problem =>
    new Problem("unsupported-media-type", `Content-Type must be ${JSON_TYPE}, ${FORM} or ${MULTIPART}`);
  if (type && !isStructured(type) && request.headers.get("content-length") !== "0") throw unsupported();
  const bytes = await (type === MULTIPART
    ? readMultipartBytes(request, MAX_BYTES + (fileBytes ?? 0))
    : readBytes(request, MAX_BYTES));
  if (bytes.length === 0) return { value: {}, form: false, files: new Map() };
  if (!type) throw unsupported();
  if (type === MULTIPART) return parseMultipart(partsOf(bytes, header as string), fileBytes !== undefined);
  const form = type === FORM;
  const text = decodeUtf8(bytes);
  return { value: form ? parseForm(text) : parseJson(text, keepsDigits), form, files: new Map() };
}
