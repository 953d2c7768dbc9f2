import type { Api, Plugin } from "../../schema/api.ts";
import type { Database, MigrationSets } from "../../schema/database.ts";
import { isInAppDatabase, isWatched, type Model } from "../../schema/model.ts";
import { warn } from "../../schema/warnings.ts";
import type { Dialect } from "../dialect.ts";
import { findDialect } from "../dialect.ts";
import { installDerived } from "./derived/install.ts";
import { explainFailure } from "./failures.ts";
import { missingColumns, missingTables, readCatalogue } from "./migrations/catalogue.ts";
import { migrate } from "./migrations/migrate.ts";
import { countChildren, find, findMatches, matchesFilter } from "./read/find.ts";
import { page } from "./read/page.ts";
import { maxArguments } from "./read/view.ts";
import { commit } from "./write/commit.ts";
import { load } from "./write/load.ts";

function mergeMigrations(plugins: Plugin[]): MigrationSets {
  const sets = plugins.flatMap(({ migrations }) => Object.entries(migrations ?? {}));
  const merged = Object.fromEntries(sets);
  const [clash] = sets.find(([name, list]) => JSON.stringify(list) !== JSON.stringify(merged[name])) ?? [];
  if (clash) throw new Error(`Two plugins have different migrations under the name "${clash}". Rename one.`);
  return merged;
}

/** Migrates, runs each plugin's setup, checks the declared tables, and installs the triggers and indexes. */
export async function prepareDatabase(
  database: Database,
  apiVersions: { api: Api; models: Map<string, Model> }[],
  beforeMigrating?: () => Promise<void>,
): Promise<void> {
  if (findDialect(database))
    throw new Error(
      "An app's own database has to be SQLite, D1 or libSQL. Give PostgreSQL or MySQL to each resource as its `database`.",
    );
  const plugins = [...new Set(apiVersions.flatMap(({ api }) => api.use))];
  const ensured = plugins.flatMap(({ tables }) => tables ?? []);
  await migrate(database, mergeMigrations(plugins), beforeMigrating, ensured);
  for (const plugin of plugins) await plugin.setup?.(database);

  const versions = apiVersions.map(({ models }) => [...models.values()].filter(isInAppDatabase));
  const models = versions.flat();
  for (const model of models) maxArguments.set(model, database.maxArguments);
  const catalogue = await readCatalogue(database, models);
  const fatal = new Set(models.filter(isWatched).flatMap((model) => missingTables(model, catalogue)));
  if (fatal.size > 0) throw new Error([...fatal].join("\n"));
  warn(models.flatMap((model) => [...missingTables(model, catalogue), ...missingColumns(model, catalogue)]));
  await installDerived(
    database,
    versions.map((version) => version.filter(isWatched)),
    catalogue,
  );
}

/** For a SQLite file, D1 and libSQL. D1 has no interactive transaction, so a write is one batch with guards. */
export const sqliteDialect: Dialect = {
  page,
  find,
  load,
  commit,
  matchesFilter,
  findMatches,
  countChildren,
  explainFailure,
};
