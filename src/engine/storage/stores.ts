import type { Context } from "../schema/context.ts";
import type { Database } from "../schema/database.ts";
import type { Model } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import { addedDialects, type Dialect, findDialect } from "./dialect.ts";
import { handlerStore } from "./handler-store.ts";
import type { RecordStore } from "./record-store.ts";
import { sqliteDialect } from "./sqlite/dialect.ts";

export const chooseDialect = (database: Database): Dialect => findDialect(database) ?? sqliteDialect;

/** The dialect of the database that holds a model's table. */
export const dialectFor = ({ resource }: Model, context: Context): Dialect =>
  chooseDialect(resource.database ?? context.database);

const tableStore: RecordStore = {
  page: (model, context, query, scope) => dialectFor(model, context).page(model, context, query, scope),
  find: (model, context, key, zoom) => dialectFor(model, context).find(model, context, key, zoom),
  load: (model, context, keys) => dialectFor(model, context).load(model, context, keys),
  commit: (model, context, changes, zoom) => dialectFor(model, context).commit(model, context, changes, zoom),
};

export const storeFor = ({ resource }: Model): RecordStore =>
  resource.handlers ? handlerStore(resource.handlers) : tableStore;

export const { load } = tableStore;

export const matchesFilter: Dialect["matchesFilter"] = (model, context, key, filter) =>
  dialectFor(model, context).matchesFilter(model, context, key, filter);

/** What a client may be told of any error. The original is kept as the cause, for the log. */
export function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  for (const dialect of [...addedDialects, sqliteDialect]) {
    const problem = dialect.explainFailure(error);
    if (problem) return problem;
  }
  return new Problem("internal", "The server failed to answer this request.", { cause: error });
}
