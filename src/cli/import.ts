import { statSync } from "node:fs";
import { basename } from "node:path";
import { importFromSource } from "../conference/import/from-source.ts";
import { IMPORT_LIMITS, IMPORT_OPTIONS, readOptions } from "../conference/import/options.ts";
import type { ImportOptions, Report, TablePreview } from "../conference/import/programme.ts";
import { isSqlite } from "../conference/import/read.ts";
import { removeSource } from "../conference/import/remove.ts";
import { importFile } from "../conference/import/run.ts";
import { importWorkshop } from "../conference/import/workshop.ts";
import { type Database, Problem } from "../index.ts";
import { collectGarbageDuring } from "../platform/bun/garbage.ts";
import { sqlite } from "../platform/bun/sqlite.ts";
import { recorded } from "../plugins/history/recording.ts";
import { maskCredentials } from "../plugins/sources/address.ts";
import { type Download, download, refuseNonFile } from "../plugins/sources/download.ts";
import type { Settings } from "../settings.ts";
import { type Command, DATA_FLAG, type Flag, type Flags, stringFlag, UsageError } from "./command.ts";
import { openProgramme } from "./open-data.ts";
import { withProgress } from "./progress.ts";
import { formatReport, formatTablePreview } from "./report.ts";
import { type Storage, withStorage } from "./storage.ts";

const PLACEHOLDERS: Record<string, string> = {
  timezone: "ZONE",
  date: "DAY",
  date_order: "ORDER",
  encoding: "NAME",
  map: "FIELD=COLUMN",
  source: "NAME",
};
const flagName = (option: string): string => option.replace("_", "-");
const FLAGS = Object.entries(IMPORT_OPTIONS).map(([name, help]): [string, Flag] => [
  flagName(name),
  { help, value: PLACEHOLDERS[name], multiple: name === "map" },
]);

async function readFile(path: string): Promise<Uint8Array<ArrayBuffer>> {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found) throw new Error(`There is no file ${path}`);
  if (found.isDirectory()) throw new Error(`${path} is a folder, not a file`);
  if (found.size > IMPORT_LIMITS.bytes)
    throw new Error(`${path} is larger than the limit of ${IMPORT_LIMITS.bytes / 2 ** 20} MiB`);
  return Bun.file(path).bytes();
}

/** The columns of a refused file are shown, so that the person can name one with `--map`. */
function showColumnsAndRethrow(error: unknown): never {
  if (error instanceof Problem && error.members.table)
    process.stderr.write(`${formatTablePreview(error.members.table as TablePreview)}\n\n`);
  throw error;
}

/** Opens the programme, so that whatever is written is one entry in its history. */
async function openRecorded(storage: Storage, settings: Settings, summary: string): Promise<Database> {
  await openProgramme(storage, settings);
  return recorded(storage.database, { by: "command line", summary });
}

async function importPath(flags: Flags, path: string, options: ImportOptions): Promise<Report> {
  const bytes = await readFile(path);
  return withStorage(flags, async (storage, settings) => {
    const database = await openRecorded(storage, settings, `Import ${basename(path)}`);
    return withProgress((progress) => {
      if (!isSqlite(bytes)) return importFile(database, bytes, { ...options, progress }, IMPORT_LIMITS);
      const file = sqlite(path, { existing: true });
      return importWorkshop(database, file, { ...options, progress }).finally(() => file.close());
    });
  }).catch(showColumnsAndRethrow);
}

const isUrl = (path: string): boolean => /^[a-z]{3,}:\/\//i.test(path);

/** Does once what a source does on its schedule. */
function importUrl(flags: Flags, url: string, options: ImportOptions): Promise<Report> {
  return withStorage(flags, async (storage, settings) => {
    const limits = { privateUrls: settings.HALLWAY_PRIVATE_URLS, maxBytes: IMPORT_LIMITS.bytes };
    const fetched = (await download(url, limits)) as Download;
    const force = flags.force === true;
    if (!force) refuseNonFile(fetched);
    const database = await openRecorded(storage, settings, `Import from ${new URL(url).hostname}`);
    const file = { bytes: fetched.bytes, id: 0, memory: undefined, claimed: new Map(), force };
    const { report, held } = await withProgress((progress) =>
      importFromSource(database, file, { ...options, progress }, IMPORT_LIMITS),
    );
    if (held)
      throw new Error(`Nothing was imported. ${held}. --dry-run shows the changes, and --force makes them`);
    return report;
  }).catch(showColumnsAndRethrow);
}

function remove(flags: Flags, source: string, options: ImportOptions): Promise<Report> {
  const work = async (storage: Storage, settings: Settings): Promise<Report> => {
    const database = await openRecorded(storage, settings, `Remove the source "${source}"`);
    return removeSource(database, source, options);
  };
  return withStorage(flags, work, { existing: true });
}

export const command: Command = {
  usage: "FILE|URL",
  arity: [0, 1],
  about: `FILE is a spreadsheet (xlsx, CSV or TSV), a calendar, the JSON or XML of pretalx, frab or Sessionize,
any JSON or YAML list of talks, or the Apigility workshop's SQLite file. Try --dry-run first.
Run it again after each change to the file: edits made here survive.
URL is the address of such a file, or the link of a shared Google Sheet.`,
  flags: {
    ...Object.fromEntries(FLAGS),
    "remove-source": {
      value: "NAME",
      help: "In place of FILE: remove all that was imported from this source",
    },
    force: { help: "Import a URL's file even if it is held back, as one that would remove most talks is" },
    json: { help: "Print the report as JSON" },
    ...DATA_FLAG,
  },
  async run(flags, path) {
    const given = Object.keys(IMPORT_OPTIONS).flatMap((name) =>
      [flags[flagName(name)] ?? []].flat().map((value) => [name, String(value)]),
    );
    const options = readOptions(new URLSearchParams(given));
    const print = async (report: Report, headline: string): Promise<void> => {
      const output = flags.json ? JSON.stringify(report, null, 2) : formatReport(report, headline);
      await Bun.write(Bun.stdout, `${output}\n`);
    };
    const source = stringFlag(flags["remove-source"]);
    if (source !== undefined) {
      const hasReadOptions = given.some(([name]) => name !== "dry_run");
      if (path || hasReadOptions)
        throw new UsageError("--remove-source takes no FILE, and no option for reading one");
      const verb = options.dryRun ? "Dry run of removing" : "Removed";
      return print(await remove(flags, source, options), `${verb} the source "${source}"`);
    }
    if (!path) throw new UsageError("import needs FILE");
    const running = (isUrl(path) ? importUrl : importPath)(flags, path, options);
    collectGarbageDuring(running);
    const report = await running;
    const shown = isUrl(path) ? maskCredentials(path) : path;
    const verb = options.dryRun ? "Dry run of" : "Imported";
    return print(report, `${verb} ${shown} (${report.format}), as the source "${report.source}"`);
  },
};
