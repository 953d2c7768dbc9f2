import { isUtf8 } from "node:buffer";
import { binary, guessEncoding, tryDecode } from "./encodings.ts";
import { type Reading, refusal } from "./programme.ts";

const ADVICE = "Save it as UTF-8, or name its encoding with --encoding";
/** Japanese in seven bits, which is valid UTF-8 too. */
const JIS_ESCAPE = "\x1b$B";
const WHOLE_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** The start of a UTF-8 character, where that is likelier than a Western letter. */
const CUT_CHARACTER = /[\xe0-\xf4][\x80-\xbf]{1,2}|[\xc2\xc3\xe2](?![A-Za-z])/;
const NOT_ASCII = new RegExp(`(${WHOLE_CHARACTER.source})|(${CUT_CHARACTER.source})|[\\x80-\\xff]`, "g");

function markedEncoding(bytes: Uint8Array): string | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && bytes[3] === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && third === 0)) return "utf-16be";
  return undefined;
}

const lineAt = (text: string, index: number): string => `line ${text.slice(0, index).split("\n").length}`;

/** Some programs fold a calendar's lines in the middle of a character. */
const unfolded = (raw: string): string =>
  /^\W*BEGIN:VCALENDAR/i.test(raw.slice(0, 100)) ? raw.replace(/\r?\n[ \t](?=[\x80-\xbf])/g, "") : raw;

/** Reads UTF-8 that has a few cut characters or stray bytes. Undefined where it has too many to be UTF-8. */
function mendUtf8(bytes: Uint8Array, { warn }: Reading): string | undefined {
  const raw = unfolded(binary(bytes));
  let [whole, faults, first] = [0, 0, 0];
  for (const match of raw.matchAll(NOT_ASCII)) {
    if (match[1]) whole++;
    else if (faults++ === 0) first = match.index;
  }
  if (whole < faults) return undefined;
  const western = new TextDecoder("windows-1252");
  const mended = raw.replace(NOT_ASCII, (found, kept?: string, cut?: string) =>
    kept || cut ? (kept ?? "") : binary(Buffer.from(western.decode(Buffer.from(found, "latin1")))),
  );
  if (faults > 0)
    warn(
      lineAt(raw, first),
      `The file is UTF-8 except in ${faults === 1 ? "one place" : `${faults} places, of which this is the first`}. A character that is cut short was left out, and any other byte was read as Windows-1252`,
    );
  return new TextDecoder().decode(Buffer.from(mended, "latin1"));
}

const NOT_PLAIN = /[^\0-\x7f]/;

/** Gives the text back, and warns of the guess with the first word that depends on it. */
function guessed(text: string, encoding: string, { warn }: Reading): string {
  const index = text.search(NOT_PLAIN);
  const example = /[\p{L}\p{M}]{0,20}[^\0-\x7f][\p{L}\p{M}]{0,20}/u.exec(text.slice(Math.max(index - 20, 0)));
  warn(
    lineAt(text, index),
    `The file is not UTF-8, and was read as ${encoding}, which gives "${example?.[0] ?? ""}". If letters look wrong, give --encoding`,
  );
  return text;
}

function guessText(bytes: Uint8Array, reading: Reading): string {
  const encoding = guessEncoding(bytes);
  const text = new TextDecoder(encoding ?? "windows-1252").decode(bytes);
  if (encoding) return guessed(text, encoding, reading);
  // A file with NUL bytes is no text at all, and the caller says so.
  if (text.includes("\0")) return guessed(text, "windows-1252", reading);
  throw refusal(
    `The file is not UTF-8 (${lineAt(text, text.search(NOT_PLAIN))}), and its encoding cannot be told. ${ADVICE}, such as windows-1250, windows-1251, shift_jis or gbk`,
  );
}

function namedEncoding(bytes: Uint8Array, { encoding }: Reading): string | undefined {
  const head = binary(bytes.subarray(0, 200));
  const declared = /^\s*<\?xml[^>]*encoding=["'](?!utf-?(?:8|16))([\w-]+)/i.exec(head)?.[1];
  return markedEncoding(bytes) ?? encoding ?? declared;
}

/** Whether `decode` would read the file as UTF-8, with nothing to mend or to guess. */
export const isPlainUtf8 = (bytes: Uint8Array, reading: Reading): boolean =>
  /^utf-?8$/i.test(namedEncoding(bytes, reading) ?? "utf-8") &&
  isUtf8(bytes) &&
  !bytes.includes(JIS_ESCAPE.charCodeAt(0));

/** A file's text, by its byte-order mark, the option or its XML declaration; else as UTF-8; else by a guess. */
export function decode(bytes: Uint8Array, reading: Reading): string {
  const head = binary(bytes.subarray(0, 200));
  const named = namedEncoding(bytes, reading);
  // Streaming lets a file that was cut inside a character go on to its reader, which names the line.
  const text =
    tryDecode(bytes, named ?? "utf-8") ??
    (/^\s*[<{]/.test(head) ? tryDecode(bytes, named ?? "utf-8", true) : undefined);
  const japanese = !named && text?.includes(JIS_ESCAPE) && tryDecode(bytes, "iso-2022-jp");
  if (japanese) return guessed(japanese, "iso-2022-jp", reading);
  if (text !== undefined) return text;
  const mended = /^utf-?8$/i.test(named ?? "utf-8") ? mendUtf8(bytes, reading) : undefined;
  if (mended !== undefined) return mended;
  if (named) throw refusal(`The file cannot be read as ${named}. ${ADVICE}`);
  return guessText(bytes, reading);
}
