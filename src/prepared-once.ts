import type { DrizzleDatabase } from "./index.ts";

/** Builds a query once for each database, since building one can cost more than running it. */
export function preparedOnce<Query>(prepare: (db: DrizzleDatabase) => Query): (db: DrizzleDatabase) => Query {
  const queries = new WeakMap<DrizzleDatabase, Query>();
  return (db) => {
    const query = queries.get(db) ?? prepare(db);
    queries.set(db, query);
    return query;
  };
}
