import type { App, Database } from "../index.ts";

/** The length of the DDL is included because a replaced file may have the same `schema_version`. */
const SCHEMA_STATE = {
  sql: "select schema_version || ' ' || (select total(length(sql)) from sqlite_master) as state from pragma_schema_version",
  params: [],
};

/** Gives a value that changes when the schema does. `isSuspect` says that a request has just failed. */
export type ReadSchemaState = (isSuspect?: boolean) => Promise<unknown>;

export const readSqliteState = async (database: Database): Promise<unknown> =>
  (await database.read([SCHEMA_STATE]))[0]?.[0]?.state;

/** Serves the app from `build`, and rebuilds it on the first request after the schema has changed. */
export async function followSchema(
  readState: ReadSchemaState,
  build: () => Promise<App>,
): Promise<Pick<App, "fetch">> {
  let builtFor = await readState();
  let app = await build();
  await app.ready();
  let building = Promise.resolve();

  async function rebuild(state: unknown): Promise<void> {
    if (state === builtFor) return;
    app = await build();
    builtFor = state;
  }

  /** Returns whether the schema had changed. */
  async function catchUp(isSuspect: boolean): Promise<boolean> {
    try {
      const state = await readState(isSuspect);
      if (state === builtFor) return false;
      building = building.catch(() => {}).then(() => rebuild(state));
      await building;
      return true;
    } catch {
      // The database is unreachable. The current app will answer with a 503 and log the cause.
      return false;
    }
  }

  return {
    async fetch(request, ...rest) {
      await catchUp(false);
      const response = await app.fetch(request, ...rest);
      // A query may have named a column that was dropped a moment ago. Only a read is safe to repeat.
      const isOutdated = response.status === 500 && (await catchUp(true));
      return isOutdated && request.method === "GET" ? app.fetch(request, ...rest) : response;
    },
  };
}
