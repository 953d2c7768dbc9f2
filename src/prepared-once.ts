import type { DrizzleDatabase } from "./index.ts";

/** Builds a read once for each database, since building one can cost more than running it. */
export function preparedOnce<Query>(prepare: (db: DrizzleDatabase) => Query): (db: DrizzleDatabase) => Query {
  const queries = new WeakMap<DrizzleDatabase, Query>();
  return (given) => {
    const db = given.shared ?? given;
    const query = queries.get(db) ?? prepare(db);
    queries.set(db, query);
    return query;
  };
}
