import type { Query } from "../query/query.ts";
import type { Context, Entry, Fields } from "../schema/context.ts";
import type { Statement } from "../schema/database.ts";
import type { Model, ResolvedRelation } from "../schema/model.ts";
import type { Write } from "../schema/resource.ts";

export interface Page {
  entries: Entry[];
  /** Absent from a cursor page. */
  total?: number;
  /** The cursor of the page after this one. */
  next?: string;
}

/** The records that one record's relation leads to. */
export interface RelationScope {
  owner: Model;
  link: ResolvedRelation;
  key: string;
}

/** A record as it stands before a write, and what the caller may do to it. */
export interface StoredRecord {
  key: string;
  row: Fields;
  /** Each writable list of relations, in order, with the records that the caller cannot read. */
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
  /** Where it is in the body. */
  path: string[];
  write: Write;
  current: StoredRecord | undefined;
  /** The lists of relations to set: keys, and new records. */
  links: Map<ResolvedRelation, (string | Change)[]>;
  statements: Statement[];
  /** Move `updated_at` even though nothing public changes. */
  forcesStamp: boolean;
  /** The record as it was stored, once it is. */
  stored?: Entry | undefined;
}

/** Where a resource's records are kept. */
export interface RecordStore {
  page(model: Model, context: Context, query: Query, scope?: RelationScope): Promise<Page>;
  find(model: Model, context: Context, key: string, zoom: readonly string[]): Promise<Entry | undefined>;
  load(model: Model, context: Context, keys: readonly string[]): Promise<Map<string, StoredRecord>>;
  /** Stores the changes, and gives the records that were created or updated, in order. */
  commit(model: Model, context: Context, changes: Change[], zoom: readonly string[]): Promise<Entry[]>;
}

/** A place in a body that names an existing record. */
export interface RecordReference {
  model: Model;
  key: string;
  path: string[];
}
