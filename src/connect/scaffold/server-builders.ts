import type { Column, Dialect } from "../catalogue.ts";
import { stringArray } from "./syntax.ts";

export type ServerDialect = Exclude<Dialect, "sqlite">;

/** A builder's name and options. An option that is undefined or false is left out. */
type Builder = [name: string, options?: Record<string, string | boolean | undefined>];

/** Each pattern matches a whole SQL type, and its groups are passed on. */
type Builders = [RegExp, (...groups: (string | undefined)[]) => Builder][];

const SIZE = String.raw`(?:\((\d+)\))?`;
const DIGITS = String.raw`(?:\((\d+)(?:,(-?\d+))?\))?`;
const UNSIGNED = "( unsigned)?";
const type = (source: string): RegExp => new RegExp(`^(?:${source})$`);

// Dates are strings and long integers are bigints, since a Date and a number would lose digits.
const AS_STRING = { mode: '"string"' };
const AS_BIGINT = { mode: '"bigint"' };

const POSTGRES: Builders = [
  [type("(smallint|integer|real|boolean|text|uuid|date|jsonb?|inet|cidr|macaddr8?)"), (name = "") => [name]],
  [type("bigint"), () => ["bigint", AS_BIGINT]],
  [type("double precision"), () => ["doublePrecision"]],
  [type(`numeric${DIGITS}`), (precision, scale) => ["numeric", { precision, scale }]],
  [type(`character varying${SIZE}`), (length) => ["varchar", { length }]],
  [type(`character${SIZE}`), (length) => ["char", { length }]],
  [
    type(`(time|timestamp)${SIZE} with(out)? time zone`),
    (name = "", precision, out) => [
      name,
      { precision, withTimezone: !out, ...(name === "timestamp" && AS_STRING) },
    ],
  ],
  [
    type(`interval(?: ([a-z ]+))?${SIZE}`),
    (fields, precision) => ["interval", { fields: fields && `"${fields}"`, precision }],
  ],
];

const MYSQL: Builders = [
  [type(String.raw`tinyint\(1\)`), () => ["boolean"]],
  [
    type(String.raw`(?!tinyint\(1\))((?:tiny|small|medium|big)?int)${SIZE}${UNSIGNED}`),
    (name = "", _width, unsigned) => [name, { ...(name === "bigint" && AS_BIGINT), unsigned: !!unsigned }],
  ],
  [
    type(`(decimal|float|double)${DIGITS}${UNSIGNED}`),
    (name = "", precision, scale, unsigned) => [name, { precision, scale, unsigned: !!unsigned }],
  ],
  [type(`((?:var)?(?:char|binary))${SIZE}`), (name = "", length) => [name, { length }]],
  [type(`((?:tiny|medium|long)?text|json|year)${SIZE}`), (name = "") => [name]],
  [type(`time${SIZE}`), (fsp) => ["time", { fsp }]],
  [type(`(date|datetime|timestamp)${SIZE}`), (name = "", fsp) => [name, { fsp, ...AS_STRING }]],
];

/** Drizzle's builder for a SQL type, if it has one whose values are those that the engine serves. */
export function findBuilder(dialect: ServerDialect, sqlType: string): Builder | undefined {
  for (const [pattern, build] of dialect === "postgres" ? POSTGRES : MYSQL) {
    const match = pattern.exec(sqlType);
    if (match) return build(...match.slice(1));
  }
  return undefined;
}

/** A text column's builder takes the choices that a check allows. */
export function builderCall([name, options]: Builder, { choices }: Column): string {
  const listed = Object.entries({ ...options, enum: choices && stringArray(choices) })
    .filter(([, value]) => value)
    .map(([option, value]) => `${option}: ${value}`);
  return listed.length > 0 ? `${name}({ ${listed.join(", ")} })` : `${name}()`;
}
