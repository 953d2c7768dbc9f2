import type { App, Database } from "../index.ts";

/** The length of the DDL is included because a replaced file may have the same `schema_version`. */
const SCHEMA_STATE = {
  sql: "select schema_version || ' ' || (select total(length(sql)) from sqlite_master) as state from pragma_schema_version",
  params: [],
};

/** Serves the app from `build`, and rebuilds it on the first request after the schema has changed. */
export async function followSchema(
  database: Database,
  build: () => Promise<App>,
): Promise<Pick<App, "fetch">> {
  const readState = async (): Promise<unknown> => (await database.read([SCHEMA_STATE]))[0]?.[0]?.state;
  let builtFor = await readState();
  let app = await build();
  await app.ready();
  let building = Promise.resolve();

  async function rebuild(state: unknown): Promise<void> {
    if (state === builtFor) return;
    app = await build();
    builtFor = state;
  }

  return {
    async fetch(...request) {
      try {
        const state = await readState();
        if (state !== builtFor) {
          building = building.catch(() => {}).then(() => rebuild(state));
          await building;
        }
      } catch {
        // The database is unreachable. The current app will answer with a 503 and log the cause.
      }
      return app.fetch(...request);
    },
  };
}
