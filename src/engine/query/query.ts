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

export interface FieldTest extends Path {
  type: Comparison;
  /** A blob is in hexadecimal, and a number that JSON cannot hold is text. */
  values: (string | number | boolean)[];
}

export type Condition = FieldTest | { type: "and" | "or"; conditions: Condition[] };

export interface Order extends Path {
  descending: boolean;
}

/** What every spelling of a query string comes to. Its names are checked, its values typed. */
export interface Query {
  where: Condition[];
  search: string | undefined;
  /** An ISO time in UTC. */
  since: string | undefined;
  /** Only the records that the caller may change. */
  editable: boolean;
  sort: Order[];
  page: number;
  pageSize: number;
  /** Set for a cursor page; empty for the first. */
  after: string | undefined;
  zoom: string[];
  fields: string[] | undefined;
}

export const LIMITS = {
  pageSize: 1000,
  conditions: 20,
  values: 1000,
  sorts: 5,
  /** D1 refuses a longer pattern, so every runtime does. */
  likeBytes: 50,
  embedded: 20_000,
};

/** The longest cursor that a link carries. Servers and proxies refuse long URLs. */
export const CURSOR_LENGTH = 4000;

export const DEFAULT_PAGE_SIZE = 25;
