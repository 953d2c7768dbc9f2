import { buildModels, isWatched } from "../engine/schema/model.ts";
import { buildDefinitions } from "../engine/storage/sqlite/derived/definitions.ts";
import type { Api } from "../index.ts";

/** D1's limit. It holds on every runtime, so that data can move between them. */
const MAX_STATEMENT_BYTES = 100_000;

/** Triggers are installed after a definition is stored, when it is too late to refuse one that is too long. */
export function checkTriggerSize(api: Api): void {
  const versions = Object.keys(api.versions).map((version) =>
    [...buildModels(api, Number(version)).values()].filter(isWatched),
  );
  const isTooLong = (text: string): boolean => new TextEncoder().encode(text).length > MAX_STATEMENT_BYTES;
  const oversized = buildDefinitions(versions, new Map()).find(({ objects }) =>
    objects.values().some(isTooLong),
  );
  if (oversized)
    throw new Error(
      `Too many relations lead to the table "${oversized.table}" for its changes to be tracked`,
    );
}
