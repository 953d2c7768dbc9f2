import { getTableName } from "drizzle-orm";
import type { Model } from "../schema/model.ts";
import type { Dialect } from "./dialect.ts";
import { isWatched } from "./sqlite/dialect.ts";
import { chooseDialect } from "./stores.ts";

export { isWatched };

/** Whether a history, if the API has one, records the model's changes. The engine's and plugins' own tables have none. */
export const isRecorded = (model: Model): boolean =>
  isWatched(model) && model.resource.history !== false && !getTableName(model.table).startsWith("hallway_");

/** Brings the database into line with the declarations, before the first request is answered. */
export const prepareDatabase: Dialect["prepare"] = (database, versions, beforeMigrating) =>
  chooseDialect(database).prepare(database, versions, beforeMigrating);
