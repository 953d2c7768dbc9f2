// Random schemas, with the odd names, keys and texts that other people's databases have.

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
  ...["back`tick", "constructor", "valueOf", "toString", "__proto__", "hasOwnProperty", "getSQL", "_"],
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

export const TEXTS = [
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
  "back\\slash",
  "?",
];
const ACTIONS = ["no action", "no action", "restrict", "cascade", "cascade", "set null"];

/** A column that points at `target`. With no action it has no foreign key, only a name that looks like one. */
function pointerTo(target, name, random) {
  const action = random.chance(0.85) ? random.pick(ACTIONS) : undefined;
  return { name, type: target.keys[0].type, target, action, notNull: random.chance(0.3) };
}

function dataTable(name, earlier, random, dialect) {
  const names = random.shuffled(COLUMN_NAMES);
  const table = { name, columns: [], keys: [], isLink: false };
  const targets = earlier.filter(({ keys }) => keys.length === 1);
  const shape =
    targets.length > 0 ? random.pick(["own", "own", "own", "pair", "one to one", "child"]) : "own";
  const ownKey = (keyName) => ({ name: keyName, type: random.pick(dialect.keyTypes) });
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
    const type = random.pick(Object.keys(dialect.values));
    const fallback = random.chance(0.3) ? dialect.defaults[type] : undefined;
    const isChecked = type === "integer" && random.chance(0.3);
    table.columns.push({
      name: names.pop(),
      type,
      fallback,
      isChecked,
      notNull: random.chance(0.2),
      unique: random.chance(0.1) && dialect.canIndex(type),
    });
  }
  table.withoutRowid = random.chance(0.2) && dialect.hasRowids;
  const [key, secondKey] = table.keys;
  key.isGenerated = !secondKey && key.type === "integer" && !key.target && !table.withoutRowid;
  table.isLogged = random.chance(0.15);
  return table;
}

/** Two pointers and nothing else. */
function linkTable(name, [one, other], random) {
  const columns = [pointerTo(one, `${one.name}_id`, random), pointerTo(other, `${other.name}_id`, random)];
  return { name, columns, keys: random.chance(0.7) ? columns : [], isLink: true };
}

function columnSql({ name, type, notNull, unique, fallback, isChecked, isGenerated }, dialect) {
  return [
    `${dialect.quoted(name)} ${type}`,
    isGenerated && dialect.generated,
    notNull && "not null",
    unique && "unique",
    fallback && `default ${fallback}`,
    isChecked && `check (${dialect.quoted(name)} != 3)`,
  ]
    .filter(Boolean)
    .join(" ");
}

function tableSql(table, dialect) {
  const { name, columns, keys, withoutRowid, isLogged } = table;
  const { quoted } = dialect;
  const foreignKeySql = ({ name, target, action }) =>
    `foreign key (${quoted(name)}) references ${quoted(target.name)} (${quoted(target.keys[0].name)}) on delete ${action}`;
  const parts = [
    ...columns.map((column) => columnSql(column, dialect)),
    ...(keys.length > 0 ? [`primary key (${keys.map((each) => quoted(each.name))})`] : []),
    ...columns.filter(({ action }) => action).map(foreignKeySql),
  ];
  const log = (event) =>
    `create trigger ${quoted(`${name} ${event}`)} after ${event} on ${quoted(name)} for each row ${dialect.logSql(event)}`;
  return [
    `create table ${quoted(name)} (${parts.join(", ")})${dialect.tableOptions(withoutRowid)}`,
    ...(isLogged ? [log("insert"), log("delete")] : []),
  ];
}

export function randomSchema(random, dialect) {
  const names = random.shuffled(TABLE_NAMES);
  const tables = [];
  for (let count = 2 + random.below(3); count > 0; count--)
    tables.push(dataTable(names.pop(), tables, random, dialect));
  const ends = random.shuffled(tables.filter(({ keys }) => keys.length === 1));
  if (ends.length > 1 && random.chance(0.6)) tables.push(linkTable(names.pop(), ends, random));
  for (const { columns, keys } of tables) {
    for (const column of columns) {
      const needsValue = column.notNull || keys.includes(column);
      if (dialect.checksSetNull && column.action === "set null" && needsValue) column.action = "restrict";
    }
  }
  return {
    tables,
    statements: [...dialect.preamble, ...tables.flatMap((table) => tableSql(table, dialect))],
  };
}
