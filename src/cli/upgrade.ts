import { MIGRATIONS } from "../app.ts";
import { applySnapshot, type Snapshot, takeSnapshot } from "../backup/snapshot.ts";
import { migrate, withGuards } from "../engine/storage/index.ts";
import { sqlite } from "../platform/bun/index.ts";

/** Upgrades an older snapshot by loading it into its own schema, in memory, and migrating that. */
export async function upgradeSnapshot(snapshot: Snapshot): Promise<Snapshot> {
  const known = Object.entries(MIGRATIONS).flatMap(([schema, list]) =>
    list.map(({ name }) => `${schema}/${name}`),
  );
  const newer = snapshot.migrations.find((name) => !known.includes(name));
  if (newer)
    throw new Error(`The backup is from a newer release (migration ${newer}). Upgrade to restore it`);
  if (snapshot.migrations.length === known.length) return snapshot;
  const memory = sqlite(":memory:");
  try {
    const database = withGuards(memory);
    const applied = Object.entries(MIGRATIONS).map(([schema, list]) => [
      schema,
      list.filter(({ name }) => snapshot.migrations.includes(`${schema}/${name}`)),
    ]);
    await migrate(database, Object.fromEntries(applied));
    await applySnapshot(database, snapshot, true);
    await migrate(database, MIGRATIONS);
    return await takeSnapshot(database);
  } finally {
    memory.close();
  }
}
