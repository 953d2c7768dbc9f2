import { MIGRATIONS } from "../app.ts";
import { applySnapshot } from "../backup/apply.ts";
import { isPluginTable } from "../backup/plugins.ts";
import { type Snapshot, takeSnapshot } from "../backup/snapshot.ts";
import { hasConference, isBuilt } from "../backup/tables.ts";
import { migrate, withGuards } from "../engine/storage/index.ts";
import { sqlite } from "../platform/bun/index.ts";

const isUnmigrated = (table: string): boolean => isBuilt(table) || isPluginTable(table);

/** Upgrades an older snapshot by loading it into its own schema, in memory, and migrating that. */
export async function upgradeSnapshot(snapshot: Snapshot): Promise<Snapshot> {
  const { conference: _, ...blank } = MIGRATIONS;
  const wanted = hasConference(snapshot.migrations) ? MIGRATIONS : blank;
  const known = Object.entries(wanted).flatMap(([schema, list]) =>
    list.map(({ name }) => `${schema}/${name}`),
  );
  const newer = snapshot.migrations.find((name) => !known.includes(name));
  if (newer)
    throw new Error(`The backup is from a newer release (migration ${newer}). Upgrade to restore it`);
  if (snapshot.migrations.length === known.length) return snapshot;
  const memory = sqlite(":memory:");
  try {
    const database = withGuards(memory);
    const applied = Object.entries(wanted).map(([schema, list]) => [
      schema,
      list.filter(({ name }) => snapshot.migrations.includes(`${schema}/${name}`)),
    ]);
    await migrate(database, Object.fromEntries(applied));
    // No migration changes a built table or a plugin's, so those go round.
    const { kept = [], migrated = [] } = Object.groupBy(Object.entries(snapshot.tables), ([name]) =>
      isUnmigrated(name) ? "kept" : "migrated",
    );
    await applySnapshot({ database }, { ...snapshot, tables: Object.fromEntries(migrated) }, true);
    await migrate(database, wanted);
    const upgraded = await takeSnapshot(database);
    return {
      ...snapshot,
      ...upgraded,
      files: snapshot.files,
      tables: { ...upgraded.tables, ...Object.fromEntries(kept) },
      sequences: [...upgraded.sequences, ...snapshot.sequences.filter(({ name }) => isUnmigrated(name))],
    };
  } finally {
    memory.close();
  }
}
