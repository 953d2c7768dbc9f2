// Triggers do the copying, so that it covers cascades and plain SQL, and costs no query. They do nothing unless
// `openEntry` has a row. Each insert has its own `on conflict`, which an outer `insert or replace` cannot override.
import { sql } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import type { TriggerGroup } from "../../engine/schema/api.ts";
import { soleKey } from "../../engine/schema/model.ts";
import { NOW } from "../../engine/storage/sqlite/change-log/triggers.ts";
import { foldCase } from "../../engine/storage/sqlite/sql/tokens.ts";
import { inline, quoteName, quoteText } from "../../engine/storage/statement.ts";
import { copyOf, inGroups, keyOf } from "./copy.ts";
import { type RecordedTable, tableOf } from "./recorded.ts";
import { keptFiles } from "./tables.ts";

/** D1 allows a row 2 MB. One of ours holds two copies, and JSON may double the size of each. */
const MAX_ROW_BYTES = 480_000;
const TOO_LARGE = "a record in it was too large to keep";

const OPEN = `hallway_history_open as "$open"`;
const IS_OPEN = "exists(select 1 from hallway_history_open)";
const INSERT = `insert into hallway_history_rows(entry,"table","key","before","after",owner)`;
const ON_CONFLICT = `on conflict("table","key",entry)`;

const trigger = (on: string, ...body: string[]): TriggerGroup["triggers"][number] => ({
  on: sql.raw(on),
  body: body.map(sql.raw),
});

const copy = ({ columns }: RecordedTable, row: string): string =>
  copyOf(row, columns, `"$open".sealed notnull`);

function isTooLarge({ columns }: RecordedTable, row: string): string {
  const sizes = columns.map((name) => `ifnull(octet_length(${row}.${quoteName(name)}),0)`);
  return `${inGroups(sizes)
    .map((group) => `(${group.join("+")})`)
    .join("+")}>${MAX_ROW_BYTES}`;
}

const sealIf = (condition: string): string =>
  `update hallway_history_open set sealed=${quoteText(TOO_LARGE)} where ${condition}`;

/** Matches the open entry's row for a key. */
const isRowOf = (table: string, key: string): string =>
  `"table"=${quoteText(table)} and "key"=${key} and entry=(select entry from hallway_history_open)`;

function ownerOf({ model, link }: RecordedTable, row: string): string {
  if (!link) return model ? "null" : "0";
  const key = keyOf(row, [link.relation.from.name]);
  return `ifnull((select seq from hallway_history_rows where ${isRowOf(tableOf(link.owner), key)}),0)`;
}

const hasKey = (key: string[], values: string[]): string =>
  key.map((column, index) => `"$row".${quoteName(column)}=${values[index]}`).join(" and ");

/** Copies the stored row whose key has these values, unless the entry has it already. */
function remember(recorded: RecordedTable, values: string[]): string[] {
  const { name, key } = recorded;
  const from = `${quoteName(name)} as "$row"`;
  const matches = hasKey(key, values);
  const rowKey = keyOf(`"$row"`, key);
  const isNew = `not exists(select 1 from hallway_history_rows where ${isRowOf(name, rowKey)})`;
  // The offset keeps SQLite from merging the two selects, which would make the copy twice.
  return [
    sealIf(`exists(select 1 from ${from} where ${matches} and ${isTooLarge(recorded, `"$row"`)})`),
    `${INSERT} select e,${quoteText(name)},k,c,c,o from (select "$open".entry e,${rowKey} k,${copy(recorded, `"$row"`)} c,${ownerOf(recorded, `"$row"`)} o from ${OPEN} cross join ${from} where ${matches} and ${isNew} limit 1 offset 0) where 1 ${ON_CONFLICT} do nothing`,
  ];
}

/** Notes the state in which a statement left a row. */
function note(recorded: RecordedTable, row: "old" | "new"): string[] {
  const states = row === "old" ? `${copy(recorded, row)},null` : `null,${copy(recorded, row)}`;
  return [
    sealIf(isTooLarge(recorded, row)),
    `${INSERT} select entry,${quoteText(recorded.name)},${keyOf(row, recorded.key)},${states},${ownerOf(recorded, row)} from ${OPEN} where 1 ${ON_CONFLICT} do update set "after"=excluded."after"`,
  ];
}

/** A file that leaves a record stays out of the trash for as long as the entry is kept. */
function fileStatements({ model, columns }: RecordedTable): {
  keep(when: string): string[];
  release: string[];
} {
  const files = [...(model?.columns.values() ?? [])]
    .filter(({ file, column }) => file && columns.includes(column.name))
    .map(({ column }) => quoteName(column.name));
  return {
    keep: (event) =>
      files.map((name) => {
        const staying = event === "update" ? `new.${name}->>'key'` : "null";
        return `insert into hallway_history_files("key",entry,file) select old.${name}->>'key',entry,old.${name} from ${OPEN} where old.${name}->>'key' notnull and old.${name}->>'key' is not ${staying} on conflict("key") do update set entry=excluded.entry`;
      }),
    release: files.flatMap((name) =>
      ["hallway_history_files", "hallway_trash"].map(
        (list) => `delete from ${list} where "key"=new.${name}->>'key'`,
      ),
    ),
  };
}

function tableTriggers(recorded: RecordedTable, all: Map<string, RecordedTable>): TriggerGroup["triggers"] {
  const { name, key, columns, model, link } = recorded;
  const on = `on ${quoteName(name)} when ${IS_OPEN}`;
  // Linking a record moves its `updated_at`, which is no change of its own.
  const watched = columns.filter((column) => column !== model?.stamps.updated?.column.name);
  const update = `update of ${watched.map(quoteName).join()}`;
  const valuesIn = (row: string, names = key): string[] =>
    names.map((column) => `${row}.${quoteName(column)}`);
  const owner = link && all.get(tableOf(link.owner));
  const rememberOwner = (row: string): string[] =>
    owner
      ? remember(
          { ...owner, key: [soleKey(link.owner).column.name] },
          valuesIn(row, [link.relation.from.name]),
        )
      : [];
  const files = fileStatements(recorded);
  const [oldKey, newKey] = [keyOf("old", key), keyOf("new", key)];
  const vacate = `update hallway_history_rows set "after"=null where ${oldKey}!=${newKey} and ${isRowOf(name, oldKey)}`;
  const isTaken = `exists(select 1 from ${quoteName(name)} as "$row" where ${hasKey(key, valuesIn("new"))})`;
  const triggers = [
    // `insert or replace` deletes the row in its way without running the triggers for a delete.
    [
      `before insert ${on}${owner ? "" : ` and ${isTaken}`}`,
      ...rememberOwner("new"),
      ...remember(recorded, valuesIn("new")),
    ],
    [`after insert ${on}`, ...note(recorded, "new"), ...files.release],
    [
      `before ${update} ${on}`,
      ...rememberOwner("old"),
      ...remember(recorded, valuesIn("old")),
      ...files.keep("update"),
    ],
    [`after ${update} ${on}`, vacate, ...rememberOwner("new"), ...note(recorded, "new"), ...files.release],
    [`before delete ${on}`, ...rememberOwner("old"), ...files.keep("delete")],
    [`after delete ${on}`, ...note(recorded, "old")],
  ] as [string, ...string[]][];
  return triggers.filter((parts) => parts.length > 1).map((parts) => trigger(...parts));
}

/** It is named as the triggers of a file field are, which is how a backup finds the files. */
const KEPT_FILES: TriggerGroup = {
  name: "file hallway_history_files file",
  table: keptFiles,
  triggers: [
    trigger("after insert on hallway_history_files", `delete from hallway_trash where "key"=new."key"`),
    trigger(
      "after delete on hallway_history_files",
      `insert into hallway_trash values(old."key",${inline(NOW)}) on conflict do nothing`,
    ),
    trigger(
      `after insert on hallway_trash when exists(select 1 from hallway_history_files where "key"=new."key")`,
      `delete from hallway_trash where "key"=new."key"`,
    ),
  ],
};

/** `present` has the columns that the database has. A trigger that named a missing one would fail every write. */
export function historyTriggers(
  tables: Map<string, RecordedTable>,
  present: ReadonlyMap<string, string[]>,
): TriggerGroup[] {
  const existing = new Map(
    [...tables].map(([name, recorded]) => {
      const found = present.get(name)?.map(foldCase);
      const columns = recorded.columns.filter(
        (column) => !found || recorded.key.includes(column) || found.includes(foldCase(column)),
      );
      return [name, { ...recorded, columns }];
    }),
  );
  const groups = [...existing.values()]
    .filter(({ key }) => key.length > 0)
    .map((recorded) => ({
      name: `history ${recorded.name}`,
      table: recorded.table as SQLiteTable,
      triggers: tableTriggers(recorded, existing),
    }));
  return [KEPT_FILES, ...groups];
}
