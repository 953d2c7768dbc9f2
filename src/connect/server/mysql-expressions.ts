import type { Row } from "../../index.ts";

/** A quoted name, or a text after the name of its character set. */
const TOKEN = /`[^`]*`|_(\w+)('(?:[^'\\]|\\.)*')/gs;

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", 0: "\0", Z: "\x1a" };

/** Reads as UTF-8 a text that has one character for each byte. Any other text is given back. */
function decodeBytes(text: string): string {
  const decoded = Buffer.from(text, "latin1").toString();
  return Buffer.from(decoded).toString("latin1") === text ? decoded : text;
}

/**
 * An expression from MySQL's catalogue, as MariaDB's would give it. MySQL escapes the whole of it as if it
 * were a text, shows each byte as a character, and names the character set of every text in it.
 */
export function readExpression(listed: string): string {
  return listed
    .replace(/\\(.)/gs, (_, escaped: string) => ESCAPES[escaped] ?? escaped)
    .replace(TOKEN, (token, charset?: string, text = "") => {
      if (charset === undefined) return decodeBytes(token);
      if (charset.startsWith("utf8")) return decodeBytes(text);
      return charset !== "binary" && /^[ -~]*$/.test(text) ? text : token;
    });
}

/** The types whose defaults MySQL lists as SQL: `7`, `b'101'` and `0x6162`. */
const UNQUOTED = /^((tiny|small|medium|big)?int|decimal|float|double|year|bit|(var)?binary)\b/;

/** A column's default as SQL. MySQL marks an expression, and lists a text without its quotes. */
export function readDefault({ column_default, column_type, extra }: Row): string {
  const value = String(column_default);
  if (String(extra).includes("DEFAULT_GENERATED")) return readExpression(value);
  const isSql = UNQUOTED.test(String(column_type)) && !/^(0x)?$/.test(value);
  return isSql ? value : `'${value.replace(/['\\]/g, "$&$&")}'`;
}
