import { Database } from "bun:sqlite";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { createClient } from "@libsql/client/web";

/** The rows that triggers write come last, so that they end up as they were. Search tables follow by trigger. */
const TABLES = `select l.name, (select group_concat('"' || replace(c.name, '"', '""') || '"', char(10)) from pragma_table_info(l.name) c) as columns
  from pragma_table_list l where schema = 'main' and type = 'table' and l.name not glob '_cf_*' and l.name not in ('sqlite_schema', 'sqlite_stat1')
  order by l.name glob 'hallway_*' or l.name = 'sqlite_sequence'`;

function fileStore(path) {
  const open = () => {
    const database = new Database(path);
    database.run("pragma busy_timeout = 10000; pragma synchronous = off");
    return database;
  };
  return {
    select(query) {
      using database = open();
      return database.query(query).all();
    },
    selectEach(queries) {
      // A connection reads the whole schema first, which takes longer than any of these queries.
      using database = open();
      return queries.map((query) => database.query(query).all());
    },
    run(statements) {
      using database = open();
      database.transaction(() => statements.map((each) => database.run(each))).immediate();
    },
  };
}

function serverStore(url) {
  const client = createClient({ url });
  const select = async (query) => (await client.execute(query)).rows;
  return {
    select,
    selectEach: (queries) => Promise.all(queries.map(select)),
    run: (statements) => client.migrate(statements),
  };
}

/** The server's own databases: that of a libSQL server, or the files of Bun or the local D1. */
export function storesOf({ folder, databaseUrl }) {
  if (databaseUrl) return [serverStore(databaseUrl)];
  const isDatabase = (name) => /^[^/]+\.db$|^v3\/d1\/.*[\da-f]{20}\.sqlite$/.test(name);
  return readdirSync(folder, { recursive: true })
    .filter(isDatabase)
    .map((name) => fileStore(join(folder, name)));
}

async function dump(store) {
  const tables = (await store.select(TABLES)).map(({ name, columns }) => ({
    table: `"${name.replaceAll('"', '""')}"`,
    names: columns.split("\n"),
  }));
  const contents = await store.selectEach(
    tables.map(
      ({ table, names }) =>
        `select ${names.map((column) => `quote(${column})`).join(" || ',' || ")} as row from ${table}`,
    ),
  );
  return tables.flatMap(({ table, names }, index) => {
    const values = contents[index].map(({ row }) => `(${row})`);
    const insert = `insert into ${table} (${names}) values ${values}`;
    return [`delete from ${table}`, ...(values.length > 0 ? [insert] : [])];
  });
}

/** Remembers a running server's rows, and gives a function that puts them back. That is far quicker than a new server. */
export async function checkpoint(server) {
  const dumps = await Promise.all(storesOf(server).map(async (store) => [store, await dump(store)]));
  return () => Promise.all(dumps.map(([store, statements]) => store.run(statements)));
}
