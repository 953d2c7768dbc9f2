import type { Dialect } from "./dialect.ts";
import { chooseDialect } from "./stores.ts";

export { isWatched } from "./sqlite/dialect.ts";

/** Brings the database into line with the declarations, before the first request is answered. */
export const prepareDatabase: Dialect["prepare"] = (database, versions, beforeMigrating) =>
  chooseDialect(database).prepare(database, versions, beforeMigrating);
