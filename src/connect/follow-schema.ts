import type { App, Database } from "../index.ts";

/** The length is there for a file that is replaced by another, whose counter may be the same. */
const SCHEMA_STATE = {
  sql: "select schema_version || ' ' || (select total(length(sql)) from sqlite_master) as state from pragma_schema_version",
  params: [],
};

/** Serves what `build` gives, and builds it again for the first request after another program changes the schema. */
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
        // The database is out of reach. The app that we have answers with the 503, and logs the cause.
      }
      return app.fetch(...request);
    },
  };
}
