// Random SQLite schemas and rows, with the odd names, keys and values that other people's databases have.

/** Mulberry32, so that a seed names a whole run. */
export function randomOf(seed) {
  let state = seed;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return {
    below,
    chance: (share) => next() < share,
    pick: (items) => items[below(items.length)],
    shuffled: (items) =>
      items
        .map((item) => [next(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
  };
}

export const quoted = (name) => `"${name.replaceAll('"', '""')}"`;

const TABLE_NAMES = [
  "box",
  "crate",
  "Pallet",
  "order",
  "line item",
  "constructor",
  "größe",
  'a"b',
  "t.1",
  "valueOf",
];
const COLUMN_NAMES = [
  ...["name", "size", "Note", "select", "two words", 'q"uote', "ü", "a.b", "a[0]", "$0", "?1", "1", "it's"],
  ...["constructor", "valueOf", "toString", "__proto__", "hasOwnProperty", "getSQL", "_"],
  ...[
    "page",
    "q",
    "sort",
    "key",
    "keys",
    "value",
    "was",
    "rowid",
    "created_at",
    "updated_at",
    "current_state",
  ],
];

const TEXTS = [
  "a",
  "B",
  " padded ",
  "",
  "1",
  "1.0",
  "x,y",
  "a/b",
  "50%",
  "é😀",
  "two\nlines",
  "it's",
  "null",
  "?",
];
const INTEGERS = [0, 1, 2, 3, 7, -5, 2026, 2n ** 53n + 1n, -(2n ** 62n)];
const REALS = [0.5, -1.25, 3, 0.1 + 0.2, 1e-7, 1.5e300];
const BLOBS = [[255, 0], [0], [104, 105, 33], []].map((bytes) => new Uint8Array(bytes));

/** What a client may send for each declared type. */
export const VALUES = {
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
const ACTIONS = ["no action", "no action", "restrict", "cascade", "cascade", "set null"];

/** SQL for what only another program would have stored. */
export const ODD_VALUES = [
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

/** A column that points at `target`. With no action it has no foreign key, only a name that looks like one. */
function pointerTo(target, name, random) {
  const action = random.chance(0.85) ? random.pick(ACTIONS) : undefined;
  return { name, type: target.keys[0].type, target, action, notNull: random.chance(0.3) };
}

function dataTable(name, earlier, random) {
  const names = random.shuffled(COLUMN_NAMES);
  const table = { name, columns: [], keys: [], isLink: false };
  const targets = earlier.filter(({ keys }) => keys.length === 1);
  const shape =
    targets.length > 0 ? random.pick(["own", "own", "own", "pair", "one to one", "child"]) : "own";
  const ownKey = (keyName) => ({ name: keyName, type: random.pick(KEY_TYPES) });
  const parentKey = () => ({
    ...pointerTo(random.pick(targets), "parent_ref", random),
    action: random.pick(["no action", "cascade"]),
  });
  if (shape === "own") table.keys = [ownKey(random.chance(0.7) ? "id" : names.pop())];
  else if (shape === "pair") table.keys = [ownKey(names.pop()), ownKey(names.pop())];
  else table.keys = shape === "child" ? [parentKey(), ownKey("no")] : [parentKey()];
  table.columns.push(...table.keys);
  if (table.keys.length === 1) targets.push(table);
  for (let count = random.below(3); count > 0 && targets.length > 0; count--) {
    const target = random.pick(targets);
    const isNameFree = !table.columns.some((column) => column.name === `${target.name}_id`);
    table.columns.push(pointerTo(target, isNameFree ? `${target.name}_id` : "other_ref", random));
  }
  for (let count = random.below(5); count > 0; count--) {
    const type = random.pick(Object.keys(VALUES));
    const fallback = random.chance(0.3) ? DEFAULTS[type] : undefined;
    const isChecked = type === "integer" && random.chance(0.3);
    table.columns.push({
      name: names.pop(),
      type,
      fallback,
      isChecked,
      notNull: random.chance(0.2),
      unique: random.chance(0.1),
    });
  }
  table.withoutRowid = random.chance(0.2);
  table.isLogged = random.chance(0.15);
  return table;
}

/** Two pointers and nothing else. */
function linkTable(name, [one, other], random) {
  const columns = [pointerTo(one, `${one.name}_id`, random), pointerTo(other, `${other.name}_id`, random)];
  return { name, columns, keys: random.chance(0.7) ? columns : [], isLink: true };
}

function columnSql({ name, type, notNull, unique, fallback, isChecked, target, action }) {
  return [
    `${quoted(name)} ${type}`,
    notNull && "not null",
    unique && "unique",
    fallback && `default ${fallback}`,
    isChecked && `check (${quoted(name)} != 3)`,
    action && `references ${quoted(target.name)} on delete ${action}`,
  ]
    .filter(Boolean)
    .join(" ");
}

function tableSql({ name, columns, keys, withoutRowid, isLogged }) {
  const key = keys.length > 0 ? [`primary key (${keys.map((each) => quoted(each.name))})`] : [];
  const log = (event) =>
    `create trigger ${quoted(`${name} ${event}`)} after ${event} on ${quoted(name)} begin insert into audit (what) values ('${event}'); end`;
  return [
    `create table ${quoted(name)} (${[...columns.map(columnSql), ...key].join(", ")})${withoutRowid ? " without rowid" : ""}`,
    ...(isLogged ? [log("insert"), log("delete")] : []),
  ];
}

export function randomSchema(random) {
  const names = random.shuffled(TABLE_NAMES);
  const tables = [];
  for (let count = 2 + random.below(3); count > 0; count--)
    tables.push(dataTable(names.pop(), tables, random));
  const ends = random.shuffled(tables.filter(({ keys }) => keys.length === 1));
  if (ends.length > 1 && random.chance(0.6)) tables.push(linkTable(names.pop(), ends, random));
  return {
    tables,
    statements: ["create table audit (id integer primary key, what text)", ...tables.flatMap(tableSql)],
  };
}
