// What a server's catalogue says of a table, which may differ from what is declared.

export interface TableName {
  /** Null for the connection's own schema. */
  schema: string | null;
  name: string;
}

export interface TableTraits {
  /** Its storage engine, if that is one that cannot undo a write. */
  unsafeEngine?: string | null;
  /** Whether a rule replaces some of its inserts or updates, which then cannot end in `returning`. */
  hasRules?: "yes" | null;
  /** The name of the table that it is a partition of. */
  root?: string | null;
}

export interface ColumnFact {
  name: string;
  type: string;
  required: "yes" | null;
  /** The SQL of its default, if that is an expression. */
  expression: string | null;
  numbered: "yes" | null;
}

export interface ConstraintFact {
  name: string;
  kind: "primary" | "foreign" | "other";
  /** A column's name, or null if only `expression` tells which columns are meant. */
  column: string | null;
  expression: string | null;
  /** Whether it is a foreign key that forbids a deletion, or keeps the row, in so many words. */
  keeps: "yes" | null;
}
