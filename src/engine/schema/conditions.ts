export const COMPARISONS = [
  "eq",
  "neq",
  "lt",
  "lte",
  "gt",
  "gte",
  "isnull",
  "isnotnull",
  "in",
  "notin",
  "between",
  "like",
  "notlike",
  "decimation",
] as const;

export type Comparison = (typeof COMPARISONS)[number];

export const OPERATORS = { eq: "=", neq: "!=", lt: "<", lte: "<=", gt: ">", gte: ">=" };
export const OPPOSITES: Partial<Record<Comparison, Comparison>> = {
  neq: "eq",
  notin: "in",
  isnull: "isnotnull",
};

/** A field, a relation's key (no `field`), or a field of a relation. */
export interface Path {
  relation?: string;
  field?: string;
}

export interface Predicate {
  type: Comparison;
  /** A blob is in hexadecimal, and a number that JSON cannot hold is text. */
  values: (string | number | boolean)[];
}

export type FieldTest<Target = Path> = Target & Predicate;

export type Condition<Target = Path> =
  FieldTest<Target> | { type: "and" | "or"; conditions: Condition<Target>[] };

export type Order<Target = Path> = Target & { descending: boolean };
