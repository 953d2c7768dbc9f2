import type { Dialect } from "./dialect.ts";
import { dialectOf } from "./stores.ts";

export { isWatched } from "./sqlite/prepare.ts";

/** Brings the database into line with the declarations, before the first request is answered. */
export const prepareDatabase: Dialect["prepare"] = (database, versions, beforeMigrating) =>
  dialectOf(database).prepare(database, versions, beforeMigrating);
