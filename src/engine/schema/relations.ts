import type { GetColumnData } from "drizzle-orm";
import type { SQLiteColumn } from "drizzle-orm/sqlite-core";
import type { Tagged } from "./inferred.ts";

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

/** A relation, tagged with what the types of a record and a client need to know of it. */
type Typed<Kind extends string, Target extends string, More = unknown> = Relation &
  NoInfer<Tagged<`${Kind} ${string extends Target ? "" : Target}`, { kind: Kind; target: Target } & More>>;

/**
 * With `checked: false`, a key is stored even if no record has it.
 *
 * @example relations: { shelf: belongsTo("shelf", books.shelf_id) }
 */
export const belongsTo = <Target extends string, Column extends SQLiteColumn>(
  target: Target,
  column: Column,
  options: { checked?: boolean } = {},
): Typed<"belongsTo", Target, { column: Column["_"]["name"]; key: GetColumnData<Column> }> => ({
  kind: "belongsTo",
  target,
  column,
  ...options,
});

/** @example relations: { books: hasMany("book", books.shelf_id) } */
export const hasMany = <Target extends string>(
  target: Target,
  column: SQLiteColumn,
): Typed<"hasMany", Target> => ({
  kind: "hasMany",
  target,
  column,
});

/** @example relations: { authors: manyToMany("author", { from: wrote.book_id, to: wrote.author_id }) } */
export const manyToMany = <Target extends string>(
  target: Target,
  join: JoinColumns,
): Typed<"manyToMany", Target> => ({
  kind: "manyToMany",
  target,
  ...join,
});
