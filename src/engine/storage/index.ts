export { load } from "./sqlite/current.ts";
export { drizzleOf } from "./sqlite/drizzle.ts";
export { asProblem, withGuards } from "./sqlite/failures.ts";
export { matchesFilter } from "./sqlite/read.ts";
export { checkReferences, countChildren } from "./sqlite/references.ts";
export { changedSince, isTracked, logName } from "./sqlite/tracking.ts";
export { emptyTrash, expectFile } from "./sqlite/trash.ts";
export { viewOf } from "./sqlite/view.ts";
export { storeOf } from "./stores.ts";
