// Records, through the dialect of whichever database holds them.
export { checkReferences, countChildren } from "./references.ts";
export { Dependencies } from "./sqlite/change-log/dependencies.ts";
export {
  hasChangedSince,
  type LastChange,
  type LogState,
  readChanges,
  readLastChange,
} from "./sqlite/change-log/read.ts";
export { type Delta, readChangesSince } from "./sqlite/change-log/since.ts";
export { isTracked, logName } from "./sqlite/change-log/triggers.ts";
// What only a SQLite database has: guards, Drizzle's builder, migrations, the change log and the trash.
export { drizzleOf } from "./sqlite/drizzle.ts";
export { guard, withGuards } from "./sqlite/guard.ts";
export { ensureTables } from "./sqlite/migrations/ensure-tables.ts";
export { migrate } from "./sqlite/migrations/migrate.ts";
export { emptyTrash, expectFile } from "./sqlite/trash.ts";
export { asProblem, load, matchesFilter, storeFor } from "./stores.ts";
