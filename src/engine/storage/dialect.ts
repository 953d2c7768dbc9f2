import type { RowFilter } from "../schema/access.ts";
import type { Context } from "../schema/context.ts";
import type { Database } from "../schema/database.ts";
import type { Field, HasMany, Model } from "../schema/model.ts";
import type { Problem } from "../schema/problem.ts";
import type { RecordStore } from "./record-store.ts";

/** Asks which keys name a row (one that the caller may read, if `readable`), or which values of a column are taken. */
export type Lookup =
  { model: Model; keys: string[]; readable: boolean } | { model: Model; field: Field; values: string[] };

/** A row that a lookup found. A lookup by key gives the key as it was asked for, and no `value`. */
export interface Match {
  key: string;
  value?: string;
}

/**
 * What the engine asks of one kind of database server. Each method is a whole operation, so the SQL,
 * the number of round trips and the locking are the dialect's own affair. Every read applies the
 * caller's access rules.
 */
export interface Dialect extends RecordStore {
  /** Whether a condition holds for a record, or undefined when the caller cannot read that record. */
  matchesFilter(model: Model, context: Context, key: string, filter: RowFilter): Promise<boolean | undefined>;
  /** Gives one list for each lookup. All of them are in the database that holds `model`. */
  findMatches(model: Model, context: Context, lookups: Lookup[]): Promise<Match[][]>;
  /** How many readable children each record has, by its key. A record with none may be left out. */
  countChildren(
    model: Model,
    context: Context,
    relation: HasMany,
    keys: string[],
  ): Promise<Map<string, number>>;
  /** What a client may be told of a driver's error, or undefined for an error that it does not know. */
  explainFailure(error: unknown): Problem | undefined;
}

const byDatabase = new WeakMap<Database, Dialect>();

/** The dialects that some database has brought. */
export const addedDialects = new Set<Dialect>();

/**
 * Marks a database as speaking another dialect than SQLite's. A driver calls this, and the engine
 * imports no such dialect itself, so an app bundles only those that it uses.
 */
export function withDialect<T extends Database>(database: T, dialect: Dialect): T {
  byDatabase.set(database, dialect);
  addedDialects.add(dialect);
  return database;
}

export const findDialect = (database: Database): Dialect | undefined => byDatabase.get(database);
