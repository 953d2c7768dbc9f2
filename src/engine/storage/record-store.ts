import type { Query } from "../query/query.ts";
import type { Context, Entry, Fields } from "../schema/context.ts";
import type { Statement } from "../schema/database.ts";
import type { Field, Model, ResolvedRelation } from "../schema/model.ts";
import type { Write } from "../schema/resource.ts";

export interface Page {
  entries: Entry[];
  /** Absent from a cursor page. */
  total?: number;
  /** Set when there are too many rows to count. There is then at least one more page. */
  isEstimate?: boolean;
  /** The cursor of the page after this one. */
  next?: string;
}

/** Narrows a collection to the records related to the `owner` record that has this key. */
export interface RelationScope {
  owner: Model;
  relation: ResolvedRelation;
  key: string;
}

/** A record before a write, and what the caller may do to it. */
export interface StoredRecord {
  key: string;
  row: Fields;
  /** The items of each writable many-to-many relation, in order, including those that the caller cannot read. */
  linked: Record<string, { key: string; readable: boolean; position: number }[]>;
  may: { update: boolean; delete: boolean };
  unreadable: Set<string>;
  unwritable: Set<string>;
  /** Differs after any change to the row or to `linked`. */
  fingerprint: string;
}

/** One record's part in a write. */
export interface Change {
  model: Model;
  /** Its place in the request's body. */
  path: string[];
  write: Write;
  current: StoredRecord | undefined;
  /** The new contents of to-many relations: the keys of existing records, and the changes of nested ones. */
  links: Map<ResolvedRelation, (string | Change)[]>;
  /** For a child of a new record: that record, and the child's column that must point at it. */
  newParent?: { parent: Change; pointer: Field };
  statements: Statement[];
  /** Whether to move `updated_at` even if nothing public changes. */
  forcesStamp: boolean;
  /** The stored record, which `commit` sets. */
  stored?: Entry | undefined;
}

/** Where a resource's records are kept. */
export interface RecordStore {
  page(model: Model, context: Context, query: Query, scope?: RelationScope): Promise<Page>;
  find(model: Model, context: Context, key: string, zoom: readonly string[]): Promise<Entry | undefined>;
  /** The readable records among `keys`, as a write needs them. */
  load(model: Model, context: Context, keys: readonly string[]): Promise<Map<string, StoredRecord>>;
  /**
   * Applies all of the changes or none, and gives the created and updated records, in order. Nested
   * changes follow their parents in the list. It throws a `StaleReadError` if a record has changed since
   * `load`, and a `Problem` if a constraint or the rule for creating refuses.
   */
  commit(model: Model, context: Context, changes: Change[], zoom: readonly string[]): Promise<Entry[]>;
}

/** A place in a body that names an existing record. */
export interface RecordReference {
  model: Model;
  key: string;
  path: string[];
}
