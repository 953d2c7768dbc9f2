import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { parseBase64 } from "../../query/values.ts";
import { parseExactJson } from "../../schema/exact-json.ts";

/** Any Drizzle column. */
export interface TypedColumn {
  getSQLType(): string;
  enumValues?: readonly string[] | undefined;
}

type ColumnKind =
  "text" | "integer" | "decimal" | "float" | "boolean" | "temporal" | "json" | "binary" | "other";

/** How the values of one SQL type travel. Both ways they are text, so that no driver converts them. */
export interface ColumnForm {
  kind: ColumnKind;
  /** The SQL that writes a value as text. */
  toText(value: SQLWrapper): SQL;
  /** The member that such a text stands for. */
  decode(text: string): unknown;
  /** The parameter for a member that is not null. It also takes a `Date`, a `bigint` and bytes. */
  encode(member: unknown): string;
  /** False if a parameter is no value of this type. The server may still refuse one that passes. */
  holds(parameter: string): boolean;
  /** The SQL that makes a value of a parameter. It never rounds or cuts one to fit the column. */
  fromText(parameter: SQLWrapper): SQL;
  /** Set if the type has no equality or order, so that its values are compared as text. */
  isUnordered?: boolean;
  /** The type that a column has to be cast to before it is compared. */
  baseType?: string;
  /** The parameter of a value that is shown as null, which is MySQL's zero date. */
  zero?: string;
  /** Set if the server sorts by something other than what it compares with text. */
  sortsBy?: "number" | "prefix";
}

type Codec = Pick<ColumnForm, "kind" | "decode" | "encode" | "holds">;

export const asGiven = (value: SQLWrapper): SQL => sql`${value}`;

export const TEXT: Codec = {
  kind: "text",
  decode: (text) => text,
  encode: String,
  holds: () => true,
};

export const integerCodec = (min: bigint, max: bigint): Codec => ({
  kind: "integer",
  decode: (text) => (Number.isSafeInteger(Number(text)) ? Number(text) : text),
  encode: String,
  holds: (text) => /^(0|-?[1-9]\d{0,19})$/.test(text) && BigInt(text) >= min && BigInt(text) <= max,
});

export const signedCodec = (bits: bigint): Codec =>
  integerCodec(-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);

export const isNumeral = (text: string): boolean => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?$/i.test(text);
export const isNotFinite = (text: string): boolean => /^(NaN|-?Infinity)$/.test(text);

/** A number's digits, also when it is carried as raw JSON. Filters spell infinity as `9e999`. */
function toNumeral(member: unknown): string {
  const text = typeof member === "object" ? JSON.stringify(member) : String(member);
  return text.replace(/^(-?)9e999$/, "$1Infinity");
}

export const DECIMAL: Codec = {
  kind: "decimal",
  decode: (text) => text,
  encode: toNumeral,
  holds: isNumeral,
};

/** `round` gives the nearest value of the type, so that a numeral which overflows or underflows is found out. */
export const floatCodec = (round: (value: number) => number): Codec => ({
  kind: "float",
  decode: (text) => (isNotFinite(text) ? text : Number(text)),
  encode: toNumeral,
  holds(text) {
    const nearest = round(Number(text));
    return isNumeral(text) && Number.isFinite(nearest) && (nearest !== 0 || Number(text) === 0);
  },
});

export const BOOLEAN: Codec = {
  kind: "boolean",
  decode: (text) => text !== "0" && text !== "false",
  encode: (member) => String(typeof member === "boolean" ? Number(member) : member),
  holds: (text) => text === "0" || text === "1",
};

/** Bytes are hexadecimal on the wire and in keys, and base64 in JSON. */
export const BINARY: Codec = {
  kind: "binary",
  decode: (text) => Uint8Array.fromHex(text).toBase64(),
  encode: (member) =>
    (member instanceof Uint8Array ? member : parseBase64(String(member)))?.toHex() ?? "not base64",
  holds: (text) => text.length % 2 === 0 && !/[^0-9a-f]/.test(text),
};

function tryParse(text: string): unknown {
  try {
    return parseExactJson(text);
  } catch {
    return undefined;
  }
}

export const JSON_VALUE: Codec = {
  kind: "json",
  // MariaDB's JSON is text, which may hold anything where its check is switched off.
  decode(text) {
    const value = tryParse(text);
    return value === undefined ? text : value;
  },
  encode: (member) => JSON.stringify(member),
  holds: (text) => tryParse(text) !== undefined,
};

/** Splits `numeric(10, 2) unsigned` into the name `numeric unsigned` and the sizes 10 and 2. */
export function parseSqlType(sqlType: string): { name: string; sizes: number[] } {
  const [, before = "", inside, after = ""] = /^([^(]*)(?:\((.*)\))?(.*)$/s.exec(sqlType) ?? [];
  const name = `${before} ${after}`.toLowerCase().replace(/\s+/g, " ").trim();
  return { name, sizes: inside?.split(",").map(Number) ?? [] };
}
