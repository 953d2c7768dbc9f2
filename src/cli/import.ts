import { statSync } from "node:fs";
import { IMPORT_LIMITS, IMPORT_OPTIONS, readOptions } from "../conference/import/options.ts";
import type { Report, TablePreview } from "../conference/import/programme.ts";
import { isSqlite } from "../conference/import/read.ts";
import { importFile } from "../conference/import/run.ts";
import { importWorkshop } from "../conference/import/workshop.ts";
import { Problem } from "../index.ts";
import { sqlite } from "../platform/bun/sqlite.ts";
import { type Command, DATA_FLAG, type Flag } from "./command.ts";
import { withProgress } from "./progress.ts";
import { reportText, tableText } from "./report.ts";
import { openConference, withStorage } from "./storage.ts";

const VALUES: Record<string, string> = {
  timezone: "ZONE",
  date: "DAY",
  date_order: "ORDER",
  encoding: "NAME",
  map: "FIELD=COLUMN",
  source: "NAME",
};
const flagOf = (option: string): string => option.replace("_", "-");
const FLAGS = Object.entries(IMPORT_OPTIONS).map(([name, help]): [string, Flag] => [
  flagOf(name),
  { help, value: VALUES[name], multiple: name === "map" },
]);

async function readFile(path: string): Promise<Uint8Array<ArrayBuffer>> {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found || found.isDirectory())
    throw new Error(found ? `${path} is a folder, not a file` : `There is no file ${path}`);
  if (found.size > IMPORT_LIMITS.bytes)
    throw new Error(`${path} is larger than the limit of ${IMPORT_LIMITS.bytes / 2 ** 20} MiB`);
  return Bun.file(path).bytes();
}

/** The columns of a refused file are shown, so that the person can name one with `--map`. */
function showColumns(error: unknown): never {
  if (error instanceof Problem && error.members.table)
    process.stderr.write(`${tableText(error.members.table as TablePreview)}\n\n`);
  throw error;
}

export const command: Command = {
  usage: "FILE",
  arity: [1, 1],
  about: `FILE is a spreadsheet (xlsx, CSV or TSV), a calendar, the JSON or XML of pretalx, frab or Sessionize,
any JSON or YAML list of talks, or the Apigility workshop's SQLite file. Try --dry-run first.
Run it again after each change to the file: edits made here survive.`,
  flags: { ...Object.fromEntries(FLAGS), json: { help: "Print the report as JSON" }, ...DATA_FLAG },
  async run(flags, path) {
    const given = Object.keys(IMPORT_OPTIONS).flatMap((name) =>
      [flags[flagOf(name)] ?? []].flat().map((value) => [name, String(value)]),
    );
    const options = readOptions(new URLSearchParams(given));
    const bytes = await readFile(path);
    const report = await withStorage(flags, async (storage, settings): Promise<Report> => {
      const { database } = storage;
      await openConference(storage, settings);
      return withProgress((progress) => {
        if (!isSqlite(bytes)) return importFile(database, bytes, { ...options, progress }, IMPORT_LIMITS);
        const file = sqlite(path, { existing: true });
        return importWorkshop(database, file, { ...options, progress }).finally(() => file.close());
      });
    }).catch(showColumns);
    const headline = `${report.dry_run ? "Dry run of" : "Imported"} ${path} (${report.format}), as the source "${report.source}"`;
    await Bun.write(
      Bun.stdout,
      `${flags.json ? JSON.stringify(report, null, 2) : reportText(report, headline)}\n`,
    );
  },
};
