import type { SQLiteColumn } from "drizzle-orm/sqlite-core";

export interface JoinColumns {
  /** The join table's column that points at this resource. */
  from: SQLiteColumn;
  /** Its column that points at the other. */
  to: SQLiteColumn;
  /** Its column that keeps the list's order. */
  position?: SQLiteColumn;
  readOnly?: boolean;
}

export type Relation =
  | { kind: "belongsTo"; target: string; column: SQLiteColumn; checked?: boolean }
  | { kind: "hasMany"; target: string; column: SQLiteColumn }
  | ({ kind: "manyToMany"; target: string } & JoinColumns);

/**
 * With `checked: false`, a key is stored even if no record has it.
 *
 * @example relations: { shelf: belongsTo("shelf", books.shelf_id) }
 */
export const belongsTo = (
  target: string,
  column: SQLiteColumn,
  options: { checked?: boolean } = {},
): Relation => ({
  kind: "belongsTo",
  target,
  column,
  ...options,
});

/** @example relations: { books: hasMany("book", books.shelf_id) } */
export const hasMany = (target: string, column: SQLiteColumn): Relation => ({
  kind: "hasMany",
  target,
  column,
});

/** @example relations: { authors: manyToMany("author", { from: wrote.book_id, to: wrote.author_id }) } */
export const manyToMany = (target: string, join: JoinColumns): Relation => ({
  kind: "manyToMany",
  target,
  ...join,
});
