import { Buffer } from "node:buffer";
import { Problem } from "../schema/problem.ts";

/** One part of a form. Its bytes are a view of the body's, not a copy. */
export interface Part {
  name: string;
  /** Undefined for a part that is a plain field. */
  filename: string | undefined;
  /** Its Content-Type, or empty. */
  type: string;
  bytes: Uint8Array;
}

const MAX_PARTS = 10_000;
const MAX_HEADER_BYTES = 8192;
const [CR, LF, DASH, SPACE, TAB] = [13, 10, 45, 32, 9];
const BLANK_LINE = Uint8Array.of(CR, LF, CR, LF);

const malformed = (reason: string): Problem =>
  new Problem("bad-request", `The multipart body is malformed: ${reason}`);

/** The parameters of a header such as Content-Disposition, by their names in lower case. */
export function parseParameters(header: string): Map<string, string> {
  const found = header.matchAll(/;\s*([\w*-]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^;]*))/g);
  const parameters = new Map<string, string>();
  for (const [, name = "", quoted, bare = ""] of found) {
    parameters.set(name.toLowerCase(), quoted?.replace(/\\(["\\])/g, "$1") ?? bare.trim());
  }
  return parameters;
}

/** The file name in a Content-Disposition. The encoded form of RFC 8187 wins over the plain one. */
export function findFilename(parameters: Map<string, string>): string | undefined {
  const [, encoded] = /^utf-8'[\w-]*'(.+)/i.exec(parameters.get("filename*") ?? "") ?? [];
  if (!encoded) return parameters.get("filename");
  return new URLSearchParams(`n=${encoded.replace(/[+&]/g, encodeURIComponent)}`).get("n") ?? undefined;
}

const indexOfSequence = (
  { buffer, byteOffset, length }: Uint8Array,
  wanted: Uint8Array,
  from: number,
): number => Buffer.from(buffer, byteOffset, length).indexOf(wanted, from);

/** Browsers write these three characters of a name as percent escapes. */
const unescapeName = (name: string): string => name.replace(/%(22|0D|0A)/g, decodeURIComponent);

/** Parses the bytes between two delimiters, starting at the line break that ends the first. */
function parsePart(bytes: Uint8Array): Part {
  const end = indexOfSequence(bytes.subarray(0, MAX_HEADER_BYTES), BLANK_LINE, 0);
  if (end < 0) throw malformed("a part's headers do not end in a blank line");
  const lines = new TextDecoder().decode(bytes.subarray(0, end)).split(/\r\n(?![ \t])/);
  const header = (name: string): string =>
    lines
      .find((line) => line.toLowerCase().startsWith(`${name}:`))
      ?.slice(name.length + 1)
      .trim() ?? "";
  const disposition = parseParameters(header("content-disposition"));
  const name = disposition.get("name");
  if (!name) throw malformed("a part has no name");
  if (!/^(|7bit|8bit|binary)$/i.test(header("content-transfer-encoding"))) {
    throw malformed(`send the part "${name}" without Content-Transfer-Encoding`);
  }
  const filename = findFilename(disposition);
  return {
    name: unescapeName(name),
    filename: filename && unescapeName(filename),
    type: header("content-type"),
    bytes: bytes.subarray(end + BLANK_LINE.length),
  };
}

/**
 * The parts of a multipart/form-data body (RFC 7578). The runtimes' own `formData()` copies each
 * file several times, which a Worker has no memory for, and silently skips parts that it cannot read.
 */
export function* partsOf(body: Uint8Array, contentType: string): Generator<Part> {
  const boundary = parseParameters(contentType).get("boundary");
  if (!boundary) throw malformed("its Content-Type has no boundary");
  const delimiter = new TextEncoder().encode(`\r\n--${boundary}`);

  /** Finds the next delimiter that is alone on its line. The first may open the body, with no line break before it. */
  function nextDelimiter(from: number): { start: number; end: number; closes: boolean } {
    const opens = from === 0 && delimiter.subarray(2).every((byte, index) => body[index] === byte);
    for (let start = opens ? -2 : indexOfSequence(body, delimiter, from); start !== -1; ) {
      let end = start + delimiter.length;
      if (body[end] === DASH && body[end + 1] === DASH) return { start, end, closes: true };
      while (body[end] === SPACE || body[end] === TAB) end++;
      if (body[end] === CR && body[end + 1] === LF) return { start, end, closes: false };
      start = indexOfSequence(body, delimiter, end);
    }
    throw malformed("it does not end with its boundary");
  }

  let previous = nextDelimiter(0);
  for (let count = 1; !previous.closes; count++) {
    if (count > MAX_PARTS) throw new Problem("bad-request", `A form is limited to ${MAX_PARTS} parts`);
    const current = nextDelimiter(previous.end);
    yield parsePart(body.subarray(previous.end, current.start));
    previous = current;
  }
  if (indexOfSequence(body, delimiter, previous.end) >= 0)
    throw malformed("there are parts after its last boundary");
}
