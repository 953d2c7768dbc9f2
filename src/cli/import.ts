import { statSync } from "node:fs";
import { IMPORT_LIMITS, IMPORT_OPTIONS, readOptions } from "../conference/import/options.ts";
import type { Report } from "../conference/import/programme.ts";
import { isSqlite } from "../conference/import/read.ts";
import { importFile } from "../conference/import/run.ts";
import { importWorkshop } from "../conference/import/workshop.ts";
import { sqlite } from "../platform/bun/sqlite.ts";
import { type Command, DATA_FLAG, type Flag } from "./command.ts";
import { reportText } from "./report.ts";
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

export const command: Command = {
  usage: "FILE",
  arity: [1, 1],
  about:
    "FILE is frab or pentabarf XML, c3voc or Sessionize JSON, iCalendar, CSV, TSV, xlsx, or the\nApigility workshop's SQLite file. Run it again after each change: edits made here survive.",
  flags: { ...Object.fromEntries(FLAGS), json: { help: "Print the report as JSON" }, ...DATA_FLAG },
  async run(flags, path) {
    const given = Object.keys(IMPORT_OPTIONS).flatMap((name) =>
      [flags[flagOf(name)] ?? []].flat().map((value) => [name, String(value)]),
    );
    const progress = (step: string): void =>
      void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${step && `${step}…`}`));
    const options = { ...readOptions(new URLSearchParams(given)), progress };
    const bytes = await readFile(path);
    const report = await withStorage(flags, async (storage, settings): Promise<Report> => {
      const { database } = storage;
      await openConference(storage, settings);
      if (!isSqlite(bytes)) return importFile(database, bytes, options, IMPORT_LIMITS);
      const file = sqlite(path, { existing: true });
      return importWorkshop(database, file, options).finally(() => file.close());
    }).finally(() => progress(""));
    await Bun.write(Bun.stdout, `${flags.json ? JSON.stringify(report, null, 2) : reportText(report)}\n`);
  },
};
