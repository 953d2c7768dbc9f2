import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { sql } from "drizzle-orm";
import { resourcesCode, tablesCode } from "../connect/code.ts";
import { projectFiles } from "../connect/project.ts";
import { type Database, type Migration, rows } from "../index.ts";
import { CONNECT_FLAGS, type Command, stringFlag, UsageError } from "./command.ts";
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
  usage: "DIR --connect FILE",
  arity: [1, 1],
  flags: {
    ...CONNECT_FLAGS,
    from: {
      value: "SOURCE",
      help: "A tarball's path or a git URL to install Hallway from, in place of a copy of this one",
    },
  },
  async run(flags, directory) {
    if (!flags.connect) throw new UsageError("scaffold needs --connect FILE");
    const folder = resolve(directory);
    const existed = existsSync(folder);
    if (existed && readdirSync(folder).length > 0) throw new Error(`${directory} is not empty`);
    const { database, plan } = await connect(flags);
    const plans = await plan();
    const from = stringFlag(flags.from);
    try {
      const files = {
        ...projectFiles(packageName(folder), hallwayDependency(from)),
        "src/tables.ts": tablesCode(plans),
        "src/resources.ts": resourcesCode(plans, Boolean(flags["public-read"])),
        "src/schema.json": `${JSON.stringify(await firstMigration(database), null, 2)}\n`,
        ...(!from && { "vendor/hallway.tgz": await packedSource() }),
      };
      mkdirSync(folder, { recursive: true });
      await rows(database, sql`vacuum into ${join(folder, "data.sqlite")}`);
      for (const [path, content] of Object.entries(files)) await Bun.write(join(folder, path), content);
    } catch (error) {
      if (!existed) rmSync(folder, { recursive: true, force: true });
      throw error;
    } finally {
      database.close();
    }
    console.log(
      `Wrote ${plans.length} resources and a copy of the database to ${folder}\nIn that folder: bun install && bun start`,
    );
  },
};
