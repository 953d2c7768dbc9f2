import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { sql } from "drizzle-orm";
import { toRule } from "../builder/declare/rules.ts";
import { builtProjectFiles } from "../builder/scaffold/index.ts";
import { connectedAppCode, plainHost } from "../connect/scaffold/app.ts";
import { sqliteProjectFiles } from "../connect/scaffold/project.ts";
import { resourcesCode } from "../connect/scaffold/resources.ts";
import { serverProjectFiles } from "../connect/scaffold/server-project.ts";
import { serverTablesCode } from "../connect/scaffold/server-tables.ts";
import { sqliteTablesCode } from "../connect/scaffold/sqlite-tables.ts";
import { type Database, type Migration, rows } from "../index.ts";
import { CONNECT_FLAGS, type Command, connectTarget, type Flags, stringFlag, UsageError } from "./command.ts";
import { connect } from "./connect.ts";
import { type DefinitionFile, readDefinitionFile } from "./definition-file.ts";
import { packedSource } from "./pack.ts";
import { chooseHost, overlayFile } from "./scaffold-definition.ts";

/** The database's DDL with IF NOT EXISTS, so it leaves the copy alone and sets up an empty D1. */
async function firstMigration(database: Database): Promise<Migration[]> {
  const found = await rows<{ sql: string }>(
    database,
    sql`select sql from sqlite_master where sql is not null and name not glob 'sqlite_*' and name not glob 'hallway[_ ]*'
      and name not in (select name from pragma_table_list where type = 'shadow') order by type != 'table', rowid`,
  );
  return [
    {
      name: "0000_initial",
      statements: found.map((row) => row.sql.replace(/^CREATE (UNIQUE |VIRTUAL )?\w+/, "$& IF NOT EXISTS")),
    },
  ];
}

const packageName = (folder: string): string =>
  basename(folder)
    .toLowerCase()
    .replace(/[^a-z\d]+/g, "-")
    .replace(/^-|-$/g, "") || "api";

/** Where the new project installs Hallway from, as package.json spells it. */
function hallwayDependency(from: string | undefined): string {
  if (from === undefined) return "file:vendor/hallway.tgz";
  return existsSync(from) ? `file:${resolve(from)}` : from;
}

interface Project {
  files: Record<string, string>;
  /** Says what was written, and how to start it. */
  summary: string;
}

const count = (items: unknown[], noun: string): string =>
  `${items.length} ${noun}${items.length === 1 ? "" : "s"}`;

async function builtProject(
  file: DefinitionFile,
  flags: Flags,
  folder: string,
  hallway: string,
): Promise<Project> {
  const { definition, host } = await chooseHost(file, flags);
  const company = host.link ? "beside the conference" : "without the conference (--conference adds it)";
  return {
    files: builtProjectFiles(definition, host, packageName(folder), hallway),
    summary: `Wrote ${count(definition.services, "service")} to ${folder}, served ${company}
In that folder: bun install && bun start
To keep the data that you have, stop Hallway and set HALLWAY_DATA to its folder`,
  };
}

async function connectedProject(
  file: DefinitionFile | undefined,
  flags: Flags,
  folder: string,
  hallway: string,
): Promise<Project> {
  const source = await connect(flags);
  const { dialect, database } = source;
  // `plan` closes the database if it fails.
  const all = await source.plan();
  const [name, isPublic] = [packageName(folder), Boolean(flags["public-read"])];
  try {
    const { definition, host, plans } = file
      ? await overlayFile(file, { ...source, plan: async () => all }, isPublic)
      : { definition: { services: [] }, host: plainHost(name), plans: all };
    const shared = {
      "src/app.ts": connectedAppCode(definition, host, dialect),
      "src/resources.ts": resourcesCode(source, plans, toRule([...host.roles]), isPublic),
    };
    if (dialect !== "sqlite")
      return {
        files: {
          ...serverProjectFiles(name, hallway, dialect),
          "src/tables.ts": serverTablesCode(dialect, plans),
          ...shared,
        },
        summary: `Wrote ${count(plans, "resource")} to ${folder}
In that folder, with the database's URL in HALLWAY_CONNECT: bun install && bun start`,
      };
    const files = {
      ...sqliteProjectFiles(name, hallway),
      "src/tables.ts": sqliteTablesCode(plans),
      "src/schema.json": `${JSON.stringify(await firstMigration(database), null, 2)}\n`,
      ...shared,
    };
    mkdirSync(folder, { recursive: true });
    await rows(database, sql`vacuum into ${join(folder, "data.sqlite")}`);
    return {
      files,
      summary: `Wrote ${count(plans, "resource")} and a copy of the database to ${folder}
In that folder: bun install && bun start`,
    };
  } finally {
    await database.close();
  }
}

function checkFlags(flags: Flags, isConnecting: boolean): void {
  if (!isConnecting && flags.definition === undefined)
    throw new UsageError("scaffold needs --connect FILE, --connect URL or --definition FILE");
  if (!isConnecting && (flags.schema || flags.tables || flags["public-read"]))
    throw new UsageError("--schema, --tables and --public-read go with --connect");
  if ([isConnecting, flags.blank, flags.conference].filter(Boolean).length > 1)
    throw new UsageError("Give only one of --connect (HALLWAY_CONNECT), --blank and --conference");
}

export const command: Command = {
  usage: "DIR --definition FILE | --connect FILE|URL",
  arity: [1, 1],
  flags: {
    definition: { value: "FILE", help: "A definition of services, as the console downloads it" },
    conference: { help: "Serve the conference beside them, even if they do not need it" },
    blank: { help: "Serve them alone, which is the default unless they need the conference" },
    ...CONNECT_FLAGS,
    from: {
      value: "SOURCE",
      help: "A tarball's path or a git URL to install Hallway from, in place of a copy of this one",
    },
  },
  async run(flags, directory) {
    const isConnecting = connectTarget(flags) !== undefined;
    checkFlags(flags, isConnecting);
    const folder = resolve(directory);
    const existed = existsSync(folder);
    if (existed && readdirSync(folder).length > 0) throw new Error(`${directory} is not empty`);
    const [path, from] = [stringFlag(flags.definition), stringFlag(flags.from)];
    const file = path === undefined ? undefined : await readDefinitionFile(path);
    const hallway = hallwayDependency(from);
    try {
      const { files, summary } =
        file && !isConnecting
          ? await builtProject(file, flags, folder, hallway)
          : await connectedProject(file, flags, folder, hallway);
      for (const [name, content] of Object.entries(files)) await Bun.write(join(folder, name), content);
      if (!from) await Bun.write(join(folder, "vendor/hallway.tgz"), await packedSource());
      console.log(summary);
    } catch (error) {
      if (!existed) rmSync(folder, { recursive: true, force: true });
      throw error;
    }
  },
};
