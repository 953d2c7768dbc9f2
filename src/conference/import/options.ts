import { Problem } from "../../index.ts";
import { isDay, isZone } from "../time.ts";
import type { ImportLimits, ImportOptions } from "./programme.ts";

/** The most that the executable imports. */
export const IMPORT_LIMITS: ImportLimits = { bytes: 40 * 2 ** 20, talks: Number.POSITIVE_INFINITY };

/** The import's options and what each means, by their names in a query string. */
export const IMPORT_OPTIONS = {
  timezone: "The zone of the times that name none, such as Europe/Brussels",
  date: "The day of the talks that have none, or the first day, as YYYY-MM-DD",
  date_order: "dmy or mdy: how to read a date such as 03/04/2026",
  encoding: "The file's encoding, such as shift_jis, if the guess is wrong",
  map: "Which column holds a field, as field=Column, or field=A+B to join columns. May be repeated",
  source: "A name for where the file comes from. A file updates the records of its source",
  dry_run: "Say what would change, and change nothing",
  prune: "Remove the source's records that are not in the file",
  restore: "Bring back the file's talks that were deleted here",
};

export const REMOVAL_OPTIONS = {
  source: "The source to remove, as an import's report names it",
  dry_run: IMPORT_OPTIONS.dry_run,
};

const bad = (detail: string): Problem => new Problem("bad-query", detail);

export function flag(name: string, value: string | null): boolean {
  if (value === null || /^(0|false|no|off)$/i.test(value)) return false;
  if (/^(|1|true|yes|on)$/i.test(value)) return true;
  throw bad(`${name} must be true or false`);
}

function isEncoding(label: string): boolean {
  try {
    return new TextDecoder(label).encoding !== "";
  } catch {
    return false;
  }
}

/** Checks the options, given as a query string by the route and the command alike. */
export function readOptions(given: URLSearchParams, known: object = IMPORT_OPTIONS): ImportOptions {
  const map = new Map<string, string[]>();
  for (const [name, value] of given) {
    const [, field, column] =
      /^map\[(.+?)\]=(.*)$/s.exec(`${name}=${value}`) ??
      (name === "map" ? /^(.+?)=(.*)$/s.exec(value) : null) ??
      [];
    if (field) map.set(field.trim(), [...(map.get(field.trim()) ?? []), column?.trim() ?? ""]);
    else if (name === "map") throw bad(`map must be field=Column, not "${value}"`);
    // A misspelt dry_run must not go on to write.
    else if (!Object.hasOwn(known, name))
      throw bad(`Unknown option "${name}". Known: ${Object.keys(known).join(", ")}`);
  }
  const checked = (name: string, holds: (text: string) => boolean, form: string): string | undefined => {
    const text =
      given
        .get(name)
        ?.replace(/^ (?=\d)/, "+")
        .trim() || undefined;
    if (text && !holds(text)) throw bad(`${name} must be ${form}, not "${text}"`);
    return text;
  };
  return {
    timezone: checked("timezone", isZone, "a time zone such as Europe/Brussels"),
    date: checked("date", isDay, "a day as YYYY-MM-DD"),
    dateOrder: checked(
      "date_order",
      (text) => text === "dmy" || text === "mdy",
      "dmy or mdy",
    ) as ImportOptions["dateOrder"],
    encoding: checked("encoding", isEncoding, "an encoding such as windows-1251"),
    source: checked("source", (text) => text.length <= 300, "at most 300 characters"),
    map: Object.fromEntries([...map].map(([field, columns]) => [field, columns.filter(Boolean).join("+")])),
    dryRun: flag("dry_run", given.get("dry_run")),
    prune: flag("prune", given.get("prune")),
    restore: flag("restore", given.get("restore")),
  };
}
