import type { Context } from "../schema/context.ts";
import type { Model } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import { addedDialects, type Dialect, findDialect } from "./dialect.ts";
import { handlerStore } from "./handler-store.ts";
import type { RecordStore } from "./record-store.ts";
import type { Dependencies } from "./sqlite/change-log/dependencies.ts";
import { sqliteDialect } from "./sqlite/dialect.ts";

/** The dialect of the database that holds a model's table. */
export const dialectFor = ({ resource }: Model, context: Context): Dialect =>
  findDialect(resource.database ?? context.database) ?? sqliteDialect;

/**
 * Runs a read, and has `note` add what it found to the dependencies of the reply that is being cached. Any use of
 * `context.database` would make that reply depend on everything, so they are set aside until the read's first `await`.
 */
function trackRead<T>(
  context: Context & { dependencies?: Dependencies | undefined },
  read: () => Promise<T>,
  note: (dependencies: Dependencies, result: T) => void,
): Promise<T> {
  const { dependencies } = context;
  if (!dependencies) return read();
  context.dependencies = undefined;
  try {
    return read().then(
      (result) => {
        note(dependencies, result);
        return result;
      },
      (error: unknown) => {
        dependencies.addEverything();
        throw error;
      },
    );
  } finally {
    context.dependencies = dependencies;
  }
}

const tableStore: RecordStore = {
  page: (model, context, query, scope) =>
    trackRead(
      context,
      () => dialectFor(model, context).page(model, context, query, scope),
      (dependencies, { entries }) =>
        scope ? dependencies.addEverything() : dependencies.addQuery(model, query, entries),
    ),
  find: (model, context, key, zoom) =>
    trackRead(
      context,
      () => dialectFor(model, context).find(model, context, key, zoom),
      (dependencies, entry) => dependencies.addRecord(model, entry, zoom),
    ),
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
