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

/** A field, a relation's key (no `field`), or a field of a relation. */
export interface Path {
  relation?: string;
  field?: string;
}

export type FieldTest<Target = Path> = Target & {
  type: Comparison;
  /** A blob is in hexadecimal, and a number that JSON cannot hold is text. */
  values: (string | number | boolean)[];
};

export type Condition<Target = Path> =
  FieldTest<Target> | { type: "and" | "or"; conditions: Condition<Target>[] };

export type Order<Target = Path> = Target & { descending: boolean };
