import { Database } from "bun:sqlite";
import { introspect } from "../../../src/connect/introspect.ts";
import { sqlite } from "../../../src/platform/bun/index.ts";
import { quoted, TEXTS } from "./random-schema.ts";

const INTEGERS = [0, 1, 2, 3, 7, -5, 2026, 2n ** 53n + 1n, -(2n ** 62n)];
const REALS = [0.5, -1.25, 3, 0.1 + 0.2, 1e-7, 1.5e300];
const BLOBS = [[255, 0], [0], [104, 105, 33], []].map((bytes) => new Uint8Array(bytes));

/** What a client may send for each declared type. */
const VALUES = {
  integer: INTEGERS,
  bigint: INTEGERS,
  text: TEXTS,
  "text collate nocase": TEXTS,
  "varchar(40)": TEXTS,
  real: REALS,
  "decimal(10,2)": [0.99, 5, -1.5],
  blob: BLOBS,
  boolean: [true, false],
  datetime: ["2027-05-14 09:30:00", "2027-05-14T09:30:00Z", 1700000000000, 2460000.5],
  "": ["a", " b ", "", 4, 2.5, "9"],
};
const KEY_TYPES = [
  "integer",
  "integer",
  "integer",
  "bigint",
  "text",
  "text",
  "text collate nocase",
  "blob",
  "",
  "real",
];
const DEFAULTS = { integer: "7", text: "'none'", real: "(1.0 / 4)", boolean: "0" };

/** SQL for what only another program would have stored. */
const ODD_VALUES = [
  "9e999",
  "-9e999",
  "cast(x'636166e9' as text)",
  "x'ff00'",
  "'twelve'",
  "2",
  "1.5",
  "''",
  "9223372036854775807",
];

function literal(value) {
  if (value instanceof Uint8Array) return `x'${value.toHex()}'`;
  if (typeof value === "string") return `'${value.replaceAll("'", "''")}'`;
  return String(value);
}

/** A value as the API documents it. */
function jsonOf(value, { type }) {
  if (value instanceof Uint8Array) return value.toBase64();
  // A blob column is always base64, even of a number or text that another program put there.
  if (type === "blob" && value !== null) return new TextEncoder().encode(value).toBase64();
  if (typeof value !== "bigint") return value;
  if (type === "boolean" && (value === 0n || value === 1n)) return value === 1n;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

const dumpSql = ({ name, columns }) =>
  `select ${columns.map((column) => `typeof(${quoted(column.name)}) || ':' || iif(typeof(${quoted(column.name)}) in ('text', 'blob'), hex(${quoted(column.name)}), quote(${quoted(column.name)}))`).join(" || ' ' || ")} as row from ${quoted(name)} order by 1`;
const AUDIT = { name: "audit", columns: [{ name: "what" }] };

/** The served database and its twin. A value is what bun:sqlite gives. */
function open(tables) {
  const twin = new Database(":memory:", { safeIntegers: true });
  const served = sqlite(":memory:");
  twin.run("pragma foreign_keys = on");
  const rowOf = ({ columns }, values) => new Map(columns.map((column, index) => [column, values[index]]));
  const readRows = (table) =>
    twin
      .query(`select * from ${quoted(table.name)}`)
      .values()
      .map((values) => rowOf(table, values));
  return {
    served,
    readTables: (warn) => introspect(served, warn),
    onTwin: async (sql) => twin.prepare(sql).values(),
    onServed: (sql) => served.write([{ sql, params: [] }]),
    insert: async (table, values, toSql) =>
      rowOf(table, twin.prepare(`${toSql(values)} returning *`).values()[0]),
    async dump() {
      const queries = [...tables, AUDIT].map(dumpSql);
      return {
        served: await served.read(queries.map((sql) => ({ sql, params: [] }))),
        twin: queries.map((sql) => twin.query(sql).all()),
        rows: new Map(tables.map((table) => [table, readRows(table)])),
      };
    },
    close() {
      served.close();
      twin.close();
    },
  };
}

export const SQLITE = {
  open,
  quoted,
  literal,
  jsonOf,
  // JSON has no infinity, and text that is not UTF-8 has no one reading.
  hasJsonForm: (value) =>
    Math.abs(Number(value)) !== Number.POSITIVE_INFINITY && !String(value).includes("caf"),
  isRefusal: (error) => /^SQLITE_(CONSTRAINT|MISMATCH)/.test(error.code),
  values: VALUES,
  oddLiterals: () => ODD_VALUES,
  unusedKey: -777,
  keyTypes: KEY_TYPES,
  defaults: DEFAULTS,
  unstatedActions: ["no action"],
  hasRowids: true,
  canIndex: () => true,
  preamble: ["create table audit (id integer primary key, what text)"],
  logSql: (event) => `begin insert into audit (what) values ('${event}'); end`,
  tableOptions: (withoutRowid) => (withoutRowid ? " without rowid" : ""),
  defaultRow: "default values",
};
