import { type Reading, refusal } from "./programme.ts";

function markedEncoding(bytes: Uint8Array): string | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && bytes[3] === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && third === 0)) return "utf-16be";
  return undefined;
}

function tryDecode(bytes: Uint8Array, encoding: string, stream = false): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream });
  } catch {
    return undefined;
  }
}

/** A file's text, by its byte-order mark, the option or its XML declaration; else UTF-8, else Windows-1252. */
export function decode(bytes: Uint8Array, { encoding, warn }: Reading): string {
  const head = new TextDecoder("windows-1252").decode(bytes.subarray(0, 200));
  const declared = /^\s*<\?xml[^>]*encoding=["'](?!utf-?(?:8|16))([\w-]+)/i.exec(head)?.[1];
  const named = markedEncoding(bytes) ?? encoding ?? declared;
  // Streaming lets a file that was cut inside a character go on to its reader, which names the line.
  const text =
    tryDecode(bytes, named ?? "utf-8") ??
    (/^\s*[<{]/.test(head) ? tryDecode(bytes, named ?? "utf-8", true) : undefined);
  if (text !== undefined) return text;
  if (named)
    throw refusal(
      `The file cannot be read as ${named}. Save it as UTF-8, or name its encoding with --encoding`,
    );
  const loose = new TextDecoder().decode(bytes);
  const broken = loose.split("\uFFFD").length - 1;
  const line = loose.slice(0, loose.indexOf("\uFFFD")).split("\n").length;
  if ((loose.match(/[\u0080-\uFFFC]/g)?.length ?? 0) > broken) {
    throw refusal(
      `The file is UTF-8 but for bytes in another encoding, first on line ${line}. Save it as UTF-8`,
    );
  }
  const western = new TextDecoder("windows-1252").decode(bytes);
  // Western text has few accented letters in a row; another alphabet read this way has little else.
  if (/[\u0080-\u00FF]{5}/.test(western) && !western.includes("\0")) {
    throw refusal(
      `The file is neither UTF-8 nor Windows-1252 (line ${line}). Save it as UTF-8, or name its encoding with --encoding`,
    );
  }
  warn(
    `line ${line}`,
    "The file is not UTF-8, and was read as Windows-1252. If letters look wrong, give --encoding",
  );
  return western;
}
