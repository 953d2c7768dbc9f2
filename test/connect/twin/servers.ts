// PostgreSQL and MySQL as dialects of the twin test. Plain SQL goes through Bun.SQL, not through Hallway's driver.
import { SQL } from "bun";
import { introspectServer } from "../../../src/connect/server/introspect.ts";
import { serverBuilders } from "../../../src/connect/server/source.ts";
import { mysql } from "../../../src/platform/bun/mysql.ts";
import { postgres } from "../../../src/platform/bun/postgres.ts";
import { freshDatabase, IS_ORACLE } from "../../support/servers.ts";
import { quoted } from "./random-schema.ts";
import { integerValue, MYSQL_VALUES, POSTGRES_VALUES } from "./server-values.ts";

/** Above every key that a test sends. */
const FIRST_GENERATED = 5000;
const AUDIT = { name: "audit", columns: [{ name: "what", type: "text" }] };

/** One connection to a new database, which `clear` empties. */
async function connectTo(recipe) {
  const { url, name } = await freshDatabase(recipe.kind);
  const client = new SQL(url, { max: 1, allowPublicKeyRetrieval: true });
  const run = (sql) => client.unsafe(sql).simple().values();
  async function clear() {
    for (const sql of recipe.clearSql(name)) await run(sql);
  }
  return { url, run, clear, close: () => client.close() };
}

/** Stores each known value once, to learn the server's text for it. */
async function learnTexts(recipe, { run, clear }) {
  await clear();
  for (const sql of recipe.preamble) await run(sql);
  const known = new Map();
  for (const [type, values] of Object.entries(recipe.allValues)) {
    // A domain's check refuses one of its values.
    await run(
      `create temporary table sample (position integer, item ${type === "positive" ? "integer" : type})`,
    );
    await run(`insert into sample values ${values.map(({ sql }, index) => `(${index}, ${sql})`)}`);
    const rows = await run(`select ${recipe.hexOf("item", type)} from sample order by position`);
    for (const [index, [hex]] of rows.entries()) known.set(`${type} ${hex}`, values[index]);
    await run("drop table sample");
  }
  return known;
}

/** The served database and its twin. A value is one of server-values.ts. */
function pairOf(recipe, { direct, twin, known }, tables) {
  const served = recipe.connect(direct.url);
  const cellSql = ({ name, type }) => `coalesce(${recipe.hexOf(recipe.quoted(name), type)}, 'null')`;
  const dumpSql = [...tables, AUDIT]
    .map(
      ({ name, columns }, index) =>
        `select concat_ws(' ', '${index}', ${columns.map(cellSql)}) from ${recipe.quoted(name)}`,
    )
    .join(" union all ");
  const dumpOf = async ({ run }) => (await run(dumpSql)).map(([line]) => line).sort();

  function decode({ type }, hex) {
    if (hex === "null") return null;
    const text = Buffer.from(hex, "hex").toString();
    return (
      known.get(`${type} ${hex}`) ?? (type === "integer" ? integerValue(text) : { sql: `unknown: ${text}` })
    );
  }
  const rowsIn = (lines, table) =>
    lines
      .map((line) => line.split(" "))
      .filter(([index]) => tables[index] === table)
      .map(([, ...cells]) => new Map(table.columns.map((column, at) => [column, decode(column, cells[at])])));

  /** A refused write may use up a generated key, so the twin takes the keys that the served table was given. */
  async function nextKey(table) {
    const keysIn = async (database) =>
      rowsIn(await dumpOf(database), table).map((row) => row.get(table.keys[0]).json);
    const taken = await keysIn(twin);
    const fresh = (await keysIn(direct)).filter((key) => key >= FIRST_GENERATED && !taken.includes(key));
    return integerValue(
      String(fresh.length > 0 ? Math.min(...fresh) : Math.max(FIRST_GENERATED, ...taken) + 1),
    );
  }

  return {
    served,
    builders: serverBuilders(recipe.kind),
    readTables: (warn) => introspectServer(served, {}, warn),
    onTwin: twin.run,
    onServed: direct.run,
    async insert(table, values, toSql) {
      const [key] = table.keys;
      const row =
        key?.isGenerated && !values.has(key) ? new Map([...values, [key, await nextKey(table)]]) : values;
      await twin.run(toSql(row));
      return row;
    },
    async dump() {
      const [served, lines] = await Promise.all([direct, twin].map(dumpOf));
      return { served, twin: lines, rows: new Map(tables.map((table) => [table, rowsIn(lines, table)])) };
    },
    close: () => served.close(),
  };
}

function dialectOf(recipe) {
  let session;
  async function start() {
    const [direct, twin] = [await connectTo(recipe), await connectTo(recipe)];
    return { direct, twin, known: await learnTexts(recipe, twin) };
  }
  const usual = Object.entries(recipe.allValues).map(([type, all]) => [
    type,
    all.filter(({ isOdd }) => !isOdd),
  ]);
  return {
    ...recipe,
    async open(tables) {
      session ??= await start();
      await Promise.all([session.direct.clear(), session.twin.clear()]);
      return pairOf(recipe, session, tables);
    },
    close: () => Promise.all([session?.direct.close(), session?.twin.close()]),
    literal: (value) => value?.sql ?? "null",
    jsonOf: (value) => (value === null ? null : value.json),
    hasJsonForm: () => true,
    values: Object.fromEntries(usual),
    oddLiterals: ({ type }) => recipe.allValues[type].filter(({ isOdd }) => isOdd).map(({ sql }) => sql),
    unusedKey: integerValue("-777"),
    defaults: {
      integer: "7",
      text: "('none')",
      "varchar(40)": "'none'",
      boolean: "false",
      date: "'2024-02-29'",
    },
  };
}

const KEY_TYPES = [
  "integer",
  "integer",
  "integer",
  "integer",
  "bigint",
  "varchar(40)",
  "varchar(40)",
  "uuid",
  "date",
];

export const POSTGRES = dialectOf({
  kind: "postgres",
  connect: postgres,
  quoted,
  allValues: POSTGRES_VALUES,
  keyTypes: [...KEY_TYPES, "text", "bytea", "timestamptz", "numeric(10,2)", "character(3)", "mood"],
  canIndex: (type) => !["json", "point"].includes(type),
  hexOf: (name) => `encode(convert_to(${name}::text, 'UTF8'), 'hex')`,
  isRefusal: (error) => /^23/.test(error.errno),
  clearSql: () => ["set client_min_messages = error", "drop schema public cascade", "create schema public"],
  preamble: [
    "create table audit (what text)",
    "create type mood as enum ('sad', 'it''s ok', 'Happy')",
    "create domain positive as integer check (value > 0)",
    "create function log() returns trigger language plpgsql as 'begin insert into audit values (tg_op); return null; end'",
  ],
  generated: `generated by default as identity (start with ${FIRST_GENERATED})`,
  unstatedActions: ["no action"],
  logSql: () => "execute function log()",
  tableOptions: () => "",
  defaultRow: "default values",
});

/** Only MariaDB has a type for UUIDs. */
const hasType = (type) => !IS_ORACLE || type !== "uuid";

export const MYSQL = dialectOf({
  kind: "mysql",
  connect: mysql,
  quoted: (name) => `\`${name.replaceAll("`", "``")}\``,
  allValues: Object.fromEntries(Object.entries(MYSQL_VALUES).filter(([type]) => hasType(type))),
  keyTypes: [
    ...KEY_TYPES.filter(hasType),
    "bigint unsigned",
    "varbinary(8)",
    "timestamp(6)",
    "datetime(6)",
    "decimal(30,10)",
  ],
  canIndex: (type) => !["json", "text", "blob"].includes(type),
  // The server writes only six digits of a float, and would give a uuid's own bytes.
  hexOf(name, type) {
    const exact = { float: `cast(${name} as double)`, uuid: `cast(${name} as char)` }[type] ?? name;
    return `convert(hex(cast(${exact} as binary)) using utf8mb4)`;
  },
  // 1364 is a column that has no default and was given no value, and 3819 is a check that fails on MySQL.
  isRefusal: (error) => /^23/.test(error.sqlState) || [1364, 3819].includes(error.errno),
  clearSql: (name) => [
    "set time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO'",
    `drop database ${name}`,
    `create database ${name} character set utf8mb4`,
    `use ${name}`,
  ],
  preamble: ["create table audit (what text)"],
  generated: "auto_increment",
  checksSetNull: true,
  // MariaDB reports a foreign key that names no action as `restrict`.
  unstatedActions: ["no action", "restrict"],
  logSql: (event) => `insert into audit values ('${event}')`,
  tableOptions: () => ` auto_increment = ${FIRST_GENERATED}`,
  defaultRow: "values ()",
});
