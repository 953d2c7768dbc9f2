import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import {
  asGiven,
  BINARY,
  BOOLEAN,
  type ColumnForm,
  DECIMAL,
  floatCodec,
  integerCodec,
  isNumeral,
  JSON_VALUE,
  parseSqlType,
  signedCodec,
  TEXT,
  type TypedColumn,
} from "../server/column-form.ts";
import { toDateText, toUtcText } from "../server/times.ts";

export const asText = (value: SQLWrapper): SQL => sql`cast(${value} as char)`;
/** Adding zero makes a number of bits, and drops the padding of `zerofill`. */
const numberText = (value: SQLWrapper): SQL => asText(sql`${value} + 0`);

const castTo =
  (type: string) =>
  (parameter: SQLWrapper): SQL =>
    sql`cast(${parameter} as ${sql.raw(type)})`;

const STRING: ColumnForm = { ...TEXT, toText: asText, fromText: asGiven };

const integer = (bits: bigint, isUnsigned: boolean): ColumnForm => ({
  ...(isUnsigned ? integerCodec(0n, 2n ** bits - 1n) : signedCodec(bits)),
  toText: numberText,
  // A cast to `unsigned` would wrap a negative number round, where the column refuses it.
  fromText: castTo(isUnsigned && bits === 64n ? "decimal(65, 0)" : "signed"),
});

/** MySQL takes a parameter of a cast to `unsigned` for a signed number, which has one bit too few. */
const toBits = (parameter: SQLWrapper): SQL => sql`cast(cast(${parameter} as decimal(65, 0)) as unsigned)`;

/** The cast keeps the comparison exact. Its scale leaves room for every digit that the column has. */
function decimal([precision = 10, scale = 0]: number[]): ColumnForm {
  const castScale = Math.max(scale, Math.min(30, 64 - (precision - scale)));
  return { ...DECIMAL, toText: numberText, fromText: castTo(`decimal(65, ${castScale})`) };
}

/** The fewest digits that name a single-precision number. The server itself writes six, which may name another. */
function shortestFloat(text: string | number): number {
  const exact = Number(text);
  const candidates = [6, 7, 8, 9].map((digits) => Number(exact.toPrecision(digits)));
  return candidates.find((candidate) => Math.fround(candidate) === exact) ?? exact;
}

const doubleText = (value: SQLWrapper): SQL => asText(sql`cast(${value} as double)`);
const DOUBLE: ColumnForm = { ...floatCodec(Number), toText: doubleText, fromText: castTo("double") };
const FLOAT: ColumnForm = {
  ...floatCodec(Math.fround),
  decode: shortestFloat,
  toText: doubleText,
  fromText: castTo("float"),
};

/** A `tinyint(1)` can hold other numbers than 0 and 1, and those are shown as they are. */
const FLAG: ColumnForm = {
  ...BOOLEAN,
  decode: (text) => (BOOLEAN.holds(text) ? text === "1" : Number(text)),
  holds: integerCodec(-128n, 255n).holds,
  toText: numberText,
  fromText: castTo("signed"),
};

const trimFraction = (text: string): string => (text.includes(".") ? text.replace(/\.?0*$/, "") : text);

/** A month or day of zero is allowed, as the server allows it. */
function isDateTime(text: string): boolean {
  const [, year, month, day] =
    /^(\d{4})-(0\d|1[0-2])-([0-2]\d|3[01])( ([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?)?$/.exec(text) ?? [];
  const lastDay = new Date(Date.UTC(2000 + (Number(year) % 400), Number(month), 0)).getUTCDate();
  return Number(day) <= lastDay;
}

const DATETIME: ColumnForm = {
  ...STRING,
  kind: "temporal",
  zero: "0000-00-00",
  decode: (text) => (text.startsWith("0000-00-00") ? null : trimFraction(text).replace(" ", "T")),
  encode: (member) => toUtcText(member).replace(/t/i, " ").replace(/z$/i, ""),
  holds: isDateTime,
};

/** It is read as Unix time, which does not depend on the session's zone. */
const TIMESTAMP: ColumnForm = {
  ...DATETIME,
  toText: (value) => asText(sql`unix_timestamp(${value})`),
  decode(text) {
    if (Number(text) === 0) return null;
    const whole = new Date(Number.parseInt(text, 10) * 1000).toISOString().slice(0, 19);
    return `${trimFraction(whole + text.replace(/^\d+/, ""))}Z`;
  },
  // The zero date belongs to no zone, and converts to null.
  fromText: (parameter) =>
    sql`coalesce(convert_tz(${parameter}, '+00:00', @@session.time_zone), ${parameter})`,
};

const TIME: ColumnForm = {
  ...STRING,
  kind: "temporal",
  decode: trimFraction,
  holds: (text) => /^-?([0-7]?\d?\d|8[0-2]\d|83[0-8]):[0-5]\d(:[0-5]\d(\.\d+)?)?$/.test(text),
};

const BYTES: ColumnForm = {
  ...BINARY,
  toText: (value) => asText(sql`hex(${value})`),
  fromText: (parameter) => sql`unhex(${parameter})`,
};

/** Text such as `[1,0.5]`. It travels as its bytes, since the servers' own text has only six digits. */
const VECTOR: ColumnForm = {
  ...BYTES,
  kind: "other",
  isUnordered: true,
  decode: (hex) => `[${[...new Float32Array(Uint8Array.fromHex(hex).buffer)].map(shortestFloat)}]`,
  encode(member) {
    const items = /^\[(.*)\]$/s.exec(String(member))?.[1]?.split(",") ?? [""];
    const floats = Float32Array.from(items, (item) => (isNumeral(item.trim()) ? Number(item) : Number.NaN));
    return floats.every(Number.isFinite) ? new Uint8Array(floats.buffer).toHex() : "not a vector";
  },
};

const SET: ColumnForm = {
  ...STRING,
  kind: "json",
  sortsBy: "number",
  decode: (text) => (text === "" ? [] : text.split(",")),
};

/** Well-known text, after `SRID=4326;` if the shape has a reference system. */
const GEOMETRY: ColumnForm = {
  ...TEXT,
  kind: "other",
  isUnordered: true,
  toText: (value) => asText(sql`concat('SRID=', st_srid(${value}), ';', st_astext(${value}))`),
  decode: (text) => text.replace(/^SRID=0;/, ""),
  encode: (member) => String(member).replace(/^(?!SRID=)/, "SRID=0;"),
  holds: (text) => /^SRID=\d+;[a-z]+[\w\s(),.+-]+$/i.test(text),
  fromText: (parameter) =>
    sql`st_geomfromtext(substring_index(${parameter}, ';', -1), cast(substring(substring_index(${parameter}, ';', 1), 6) as unsigned))`,
};

const TYPES: [names: string, form: ColumnForm][] = [
  ["char,varchar,tinytext", STRING],
  ["text,mediumtext,longtext", { ...STRING, sortsBy: "prefix" }],
  ["enum", { ...STRING, sortsBy: "number" }],
  ["set", SET],
  ["boolean,bool", FLAG],
  ["serial", integer(64n, true)],
  ["year", { ...integer(16n, true), holds: (text) => /^(0|19\d\d|2[01]\d\d)$/.test(text) }],
  ["float", FLOAT],
  ["double,real", DOUBLE],
  ["date", { ...DATETIME, encode: toDateText }],
  ["datetime", DATETIME],
  ["timestamp", TIMESTAMP],
  ["time", TIME],
  ["json", { ...STRING, ...JSON_VALUE, isUnordered: true, sortsBy: "prefix" }],
  ["binary,varbinary,tinyblob", BYTES],
  ["blob,mediumblob,longblob", { ...BYTES, sortsBy: "prefix" }],
  ["vector", VECTOR],
  ["geometry,point,linestring,polygon,geometrycollection,geomcollection", GEOMETRY],
  ["multipoint,multilinestring,multipolygon", GEOMETRY],
];
const FORMS = new Map(TYPES.flatMap(([names, form]) => names.split(",").map((name) => [name, form])));
const INTEGER_BITS = new Map(
  Object.entries({ tinyint: 8n, smallint: 16n, mediumint: 24n, int: 32n, integer: 32n, bigint: 64n }),
);

/** No index holds the whole of a longer `varchar`. */
const MAX_INDEXED_LENGTH = 768;

export function buildForm(column: TypedColumn): ColumnForm {
  const { name, sizes } = parseSqlType(column.getSQLType());
  const [type = "", ...options] = name.split(" ");
  const [size] = sizes;
  if (type === "tinyint" && size === 1) return FLAG;
  if (type === "bit")
    return (size ?? 1) === 1 ? FLAG : { ...integer(BigInt(size ?? 1), true), fromText: toBits };
  if (type === "decimal" || type === "numeric") return decimal(sizes);
  if (type === "varchar" && (size ?? 0) > MAX_INDEXED_LENGTH) return { ...STRING, sortsBy: "prefix" };
  const bits = INTEGER_BITS.get(type);
  if (bits) return integer(bits, options.includes("unsigned"));
  return FORMS.get(type) ?? { ...STRING, kind: "other" };
}
