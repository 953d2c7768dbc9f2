import type { Column, GetColumnData } from "drizzle-orm";
import type { Tagged } from "./inferred.ts";

export interface JoinColumns {
  /** The join table's column that points at this resource. */
  from: Column;
  /** Its column that points at the other. */
  to: Column;
  /** Its column that keeps the list's order. */
  position?: Column;
  readOnly?: boolean;
  /** The fewest and the most records that a client may leave in the list. */
  min?: number;
  max?: number;
  /** Replaces the message for a list that breaks these limits. */
  message?: string;
}

export interface PointerOptions {
  /** False stores a key even if no record has it. */
  checked?: boolean;
  /** A client must name a record, although the column may be null. */
  required?: boolean;
  /** Replaces the message for a required record that is missing. */
  message?: string;
}

export type Relation =
  | ({ kind: "belongsTo"; target: string; column: Column } & PointerOptions)
  | { kind: "hasMany"; target: string; column: Column }
  | ({ kind: "manyToMany"; target: string } & JoinColumns);

/** A relation, tagged with what the types of a record and a client need to know of it. */
type Typed<Kind extends string, Target extends string, More = unknown> = Relation &
  NoInfer<Tagged<`${Kind} ${string extends Target ? "" : Target}`, { kind: Kind; target: Target } & More>>;

/** @example relations: { shelf: belongsTo("shelf", books.shelf_id) } */
export const belongsTo = <Target extends string, Pointer extends Column>(
  target: Target,
  column: Pointer,
  options: PointerOptions = {},
): Typed<"belongsTo", Target, { column: Pointer["_"]["name"]; key: GetColumnData<Pointer> }> => ({
  kind: "belongsTo",
  target,
  column,
  ...options,
});

/** @example relations: { books: hasMany("book", books.shelf_id) } */
export const hasMany = <Target extends string>(target: Target, column: Column): Typed<"hasMany", Target> => ({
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
