import * as v from "valibot";
import type { SourceImporter } from "../../plugins/sources/importer.ts";
import { IMPORT_LIMITS, IMPORT_OPTIONS, readOptions } from "./options.ts";
import type { ImportLimits, ImportOptions } from "./programme.ts";

const TYPES: Record<string, v.GenericSchema> = {
  date_order: v.picklist(["dmy", "mdy"]),
  map: v.union([v.array(v.string()), v.string(), v.record(v.string(), v.string())]),
  dry_run: v.boolean(),
  prune: v.boolean(),
  restore: v.boolean(),
};

/** `map` may be `"title=Topic"`, a list of such texts, or `{"title": "Topic"}`. */
function parseOptions(given: Record<string, unknown>): ImportOptions {
  const pairs = Object.entries(given).flatMap(([name, value]) =>
    typeof value === "object" && value && !Array.isArray(value)
      ? Object.entries(value).map((entry) => [name, entry.join("=")])
      : [value].flat().map((each) => [name, String(each)]),
  );
  return readOptions(new URLSearchParams(pairs));
}

/** The conference's importer, for the plugin `sources`. */
export const sourceImporter = (limits: ImportLimits = IMPORT_LIMITS): SourceImporter => ({
  options: Object.fromEntries(
    Object.entries(IMPORT_OPTIONS).map(([name, help]) => [
      name,
      v.pipe(TYPES[name] ?? v.string(), v.description(help)),
    ]),
  ),
  check: (options) => void parseOptions(options),
  async apply(file, { database }) {
    const { importFromSource } = await import("./from-source.ts");
    const running = importFromSource(database, file, parseOptions(file.options), limits);
    limits.watch?.(running);
    return running;
  },
});
