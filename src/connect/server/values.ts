import * as v from "valibot";
import { isRawJson } from "../../engine/schema/exact-json.ts";
import { check } from "../../engine/validation/faults.ts";
import { binary, decimal, float, integer, text } from "./scalar-values.ts";
import { date, duration, time, timestamp } from "./time-values.ts";

type Schema = v.GenericSchema;

/** A type's name and modifiers, and the numbers in its brackets, as in `decimal(10,2) unsigned`. */
interface SqlType {
  words: string;
  size: number | undefined;
  scale: number | undefined;
}

type Rules = [words: RegExp, build: (type: SqlType) => Schema][];

function buildSchema(rules: Rules, sqlType: string): Schema | undefined {
  const [size, scale] = /\((\d+(?:, ?-?\d+)?)\)/.exec(sqlType)?.[1]?.split(",").map(Number) ?? [];
  const words = sqlType.replace(/ ?\(.*\)/, "").toLowerCase();
  return rules.find(([pattern]) => pattern.test(words))?.[1]({ words, size, scale });
}

const signed = (bits: bigint): Schema => integer(-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);

const UUID = /^\{?([\da-f]{4}-?){7}[\da-f]{4}\}?$/i;
const uuid = (): Schema =>
  v.pipe(
    v.string(),
    check("notUuid", (value: string) => UUID.test(value), "Must be a UUID"),
  );

const postgresText = (maxLength?: number): v.GenericSchema<string> =>
  v.pipe(
    text(maxLength),
    check("invalidType", (value: string) => !value.includes("\0"), "Must not have the character U+0000"),
  );

/** For the types that cut a longer text with no error. */
const cutText = (maxBytes: number): Schema =>
  v.pipe(
    postgresText(),
    check(
      "stringLengthTooLong",
      (value: string) => new TextEncoder().encode(value).length <= maxBytes,
      `Must have at most ${maxBytes} bytes`,
    ),
  );

const NOT_FINITE = ["NaN", "Infinity", "-Infinity"];

const POSTGRES: Rules = [
  [/^boolean$/, () => v.boolean()],
  [/^bit$/, ({ size = 1 }) => (size === 1 ? v.boolean() : bits(`{${size}}`, `${size}`))],
  [/^bit varying$/, ({ size }) => bits(`{0,${size ?? ""}}`, size ? `at most ${size}` : "only")],
  [/^small(int|serial)$/, () => signed(16n)],
  [/^(integer|serial)$/, () => signed(32n)],
  [/^big(int|serial)$/, () => signed(64n)],
  [/^numeric$/, ({ size, scale }) => decimal({ precision: size, scale, words: size ? ["NaN"] : NOT_FINITE })],
  [/^real$/, () => float({ isSingle: true, words: NOT_FINITE })],
  [/^double precision$/, () => float({ isSingle: false, words: NOT_FINITE })],
  [/^(character varying|character|varchar|char)$/, ({ size }) => postgresText(size)],
  [/^"char"$/, () => cutText(1)],
  [/^name$/, () => cutText(63)],
  [/^bytea$/, () => binary()],
  [/^jsonb?$/, () => v.unknown()],
  [/^uuid$/, uuid],
  [/^date$/, () => date({ isUnbounded: true })],
  [/^time( without time zone)?$/, ({ size = 6 }) => time(size)],
  [
    /^timestamp( with(out)? time zone)?$/,
    ({ words, size = 6 }) =>
      timestamp({ digits: size, hasZone: words.includes(" with "), isUnbounded: true }),
  ],
];

function bits(repeat: string, count: string): Schema {
  const pattern = new RegExp(`^[01]${repeat}$`);
  return v.pipe(
    v.string(),
    check("regexNotMatch", (value: string) => pattern.test(value), `Must have ${count} binary digits`),
  );
}

const MYSQL_BITS: Record<string, bigint> = { tiny: 8n, small: 16n, medium: 24n, big: 64n };

function mysqlInteger({ words, size }: SqlType): Schema {
  if (words.startsWith("tinyint") && size === 1) return v.boolean();
  const width = Object.entries(MYSQL_BITS).find(([prefix]) => words.startsWith(prefix))?.[1] ?? 32n;
  return words.includes("unsigned") ? integer(0n, 2n ** width - 1n) : signed(width);
}

const MYSQL: Rules = [
  [/^boolean$/, () => v.boolean()],
  [/^bit$/, ({ size = 1 }) => (size === 1 ? v.boolean() : integer(0n, 2n ** BigInt(size) - 1n))],
  [/^(tiny|small|medium|big)?int\b/, mysqlInteger],
  [/^serial$/, () => integer(0n, 2n ** 64n - 1n)],
  [/^year$/, () => integer(1901n, 2155n)],
  [
    /^decimal\b/,
    ({ words, size = 10, scale }) =>
      decimal({ precision: size, scale, isUnsigned: words.includes("unsigned") }),
  ],
  [/^(float|double|real)\b/, ({ words }) => float({ isSingle: words.startsWith("float") })],
  [/^(var)?char$/, ({ size }) => text(size)],
  [/^(var)?binary$/, ({ size }) => binary(size)],
  [/^tinyblob$/, () => binary(255)],
  [/^blob$/, () => binary(65_535)],
  [/^(medium|long)blob$/, () => binary()],
  [/^json$/, () => v.unknown()],
  [/^uuid$/, uuid],
  [/^date$/, () => date({ isUnbounded: false })],
  [/^time$/, ({ size = 0 }) => duration(size)],
  [
    /^(datetime|timestamp)$/,
    ({ words, size = 0 }) => timestamp({ digits: size, hasZone: words === "timestamp", isUnbounded: false }),
  ],
];

/**
 * A PostgreSQL array may have nulls, and any number of dimensions whatever its declaration says. Forms
 * and OpenAPI describe it as a flat list, so an inner list is accepted without being part of the schema.
 */
function arrayOf(element: Schema): Schema {
  if (element.type === "unknown") return v.array(element);
  const item = v.nullable(element);
  const list: Schema = v.array({
    ...item,
    "~run"({ value }, config) {
      if (!isRawJson(value)) return (Array.isArray(value) ? list : item)["~run"]({ value }, config);
      // Integers and decimals take a long number as text. A float takes the nearest number.
      const takesDigits = v.is(element, 0) && v.is(element, "0");
      return item["~run"]({ value: takesDigits ? value.rawJSON : Number(value.rawJSON) }, config);
    },
  });
  return list;
}

type NumberType =
  | `${"" | "tiny" | "small" | "medium" | "big"}${"int" | "serial"}`
  | ("integer" | "year" | "numeric" | "decimal" | "real" | "double" | "float" | "bit");

/** The TypeScript type of a SQL type's values in JSON. */
type Value<Type extends string> = string extends Type
  ? unknown
  : Type extends "json" | "jsonb"
    ? unknown
    : Type extends `${string}]` | `set(${string}`
      ? unknown[]
      : Type extends "boolean" | "bit(1)" | `tinyint(1)${string}`
        ? boolean
        : Type extends NumberType | `${NumberType}${"(" | " "}${string}`
          ? number | string
          : string;

/**
 * The Valibot schema of the JSON values that a PostgreSQL type holds without loss. A type that it does
 * not know takes text, which the server checks.
 *
 * @example v.object({ price: postgresValue("numeric(10,2)"), mood: postgresValue("mood", ["sad", "ok"]) })
 */
export function postgresValue<Type extends string>(
  sqlType: Type,
  choices?: readonly string[],
): v.GenericSchema<Value<Type>>;
export function postgresValue(sqlType: string, choices?: readonly string[]): Schema {
  const [, element = "", brackets] = /^(.*?)((?:\[\d*\])*)$/s.exec(sqlType) ?? [];
  const schema = choices ? v.picklist(choices) : (buildSchema(POSTGRES, element) ?? postgresText());
  return brackets ? arrayOf(schema) : schema;
}

/** The same for a MySQL or MariaDB type. An `enum` or a `set` needs its `choices`. */
export function mysqlValue<Type extends string>(
  sqlType: Type,
  choices?: readonly string[],
): v.GenericSchema<Value<Type>>;
export function mysqlValue(sqlType: string, choices?: readonly string[]): Schema {
  if (choices) return sqlType.startsWith("set(") ? v.array(v.picklist(choices)) : v.picklist(choices);
  return buildSchema(MYSQL, sqlType) ?? text();
}
