import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { sql } from "drizzle-orm";
import { sqliteProjectFiles } from "../connect/scaffold/project.ts";
import { resourcesCode } from "../connect/scaffold/resources.ts";
import { serverProjectFiles } from "../connect/scaffold/server-project.ts";
import { serverTablesCode } from "../connect/scaffold/server-tables.ts";
import { sqliteTablesCode } from "../connect/scaffold/sqlite-tables.ts";
import { type Database, type Migration, rows } from "../index.ts";
import { CONNECT_FLAGS, type Command, connectTarget, stringFlag, UsageError } from "./command.ts";
import { connect } from "./connect.ts";
import { packedSource } from "./pack.ts";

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

export const command: Command = {
  usage: "DIR --connect FILE|URL",
  arity: [1, 1],
  flags: {
    ...CONNECT_FLAGS,
    from: {
      value: "SOURCE",
      help: "A tarball's path or a git URL to install Hallway from, in place of a copy of this one",
    },
  },
  async run(flags, directory) {
    if (!connectTarget(flags)) throw new UsageError("scaffold needs --connect FILE or --connect URL");
    const folder = resolve(directory);
    const existed = existsSync(folder);
    if (existed && readdirSync(folder).length > 0) throw new Error(`${directory} is not empty`);
    const { dialect, database, plan } = await connect(flags);
    const plans = await plan();
    const from = stringFlag(flags.from);
    const [name, hallway] = [packageName(folder), hallwayDependency(from)];
    try {
      const files = {
        ...(dialect === "sqlite"
          ? {
              ...sqliteProjectFiles(name, hallway),
              "src/tables.ts": sqliteTablesCode(plans),
              "src/schema.json": `${JSON.stringify(await firstMigration(database), null, 2)}\n`,
            }
          : {
              ...serverProjectFiles(name, hallway, dialect),
              "src/tables.ts": serverTablesCode(dialect, plans),
            }),
        "src/resources.ts": resourcesCode(dialect, plans, Boolean(flags["public-read"])),
        ...(!from && { "vendor/hallway.tgz": await packedSource() }),
      };
      mkdirSync(folder, { recursive: true });
      if (dialect === "sqlite") await rows(database, sql`vacuum into ${join(folder, "data.sqlite")}`);
      for (const [path, content] of Object.entries(files)) await Bun.write(join(folder, path), content);
    } catch (error) {
      if (!existed) rmSync(folder, { recursive: true, force: true });
      throw error;
    } finally {
      await database.close();
    }
    console.log(
      dialect === "sqlite"
        ? `Wrote ${plans.length} resources and a copy of the database to ${folder}\nIn that folder: bun install && bun start`
        : `Wrote ${plans.length} resources to ${folder}\nIn that folder, with the database's URL in HALLWAY_CONNECT: bun install && bun start`,
    );
  },
};
