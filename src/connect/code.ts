import type { Column, ColumnType, Table } from "./introspect.ts";
import {
  embedsOf,
  foreignKeysWithin,
  memberOf,
  type Plan,
  type Relation,
  searchedOf,
  tablesOf,
  writableOf,
} from "./plan.ts";

const quoted = (text: string): string => JSON.stringify(text);
const isPlain = (name: string): boolean => /^[a-z_$][\w$]*$/i.test(name);
const key = (name: string): string => (isPlain(name) ? name : quoted(name));
/** A column's key in its Drizzle table. Drizzle cannot have one named __proto__. */
const columnKey = (name: string): string => (name === "__proto__" ? "__proto___" : memberOf(name));
const texts = (names: string[]): string => `[${names.map(quoted).join(", ")}]`;
const indent = (text: string): string => text.replace(/^(?=.)/gm, "  ");
const block = (lines: string[]): string => `{\n${indent(lines.map((line) => `${line},`).join("\n"))}\n}`;
const used = (code: string, names: string[]): string =>
  names.filter((name) => new RegExp(`(?<![.\\w"])${name}[(\`]`).test(code)).join(", ");

/** An identifier for each table. The suffix that each use adds keeps it from being a keyword. */
function identifiers(tables: Table[]): Map<Table, string> {
  const names = new Map<Table, string>();
  for (const table of tables) {
    const camel = table.name
      .normalize("NFKD")
      .replace(/[^\w ]/g, "")
      .replace(/[ _]+(\w)/g, (_, letter: string) => letter.toUpperCase())
      .replaceAll(" ", "");
    let name = camel
      .replace(/^[A-Z]/, (first) => first.toLowerCase())
      .replace(/^(?![a-z])|^(?=sqlite$)/, "t");
    while ([...names.values()].includes(name)) name += "_";
    names.set(table, name);
  }
  return names;
}

const BUILDERS: Record<ColumnType, string> = {
  integer: "integer()",
  real: "real()",
  text: "text()",
  blob: 'blob({ mode: "buffer" })',
  boolean: 'integer({ mode: "boolean" })',
  any: "untyped()",
};
const RULES: Record<ColumnType, string> = {
  integer: "v.pipe(v.number(), v.safeInteger())",
  real: "v.number()",
  text: "v.string()",
  blob: "v.pipe(v.string(), v.base64())",
  boolean: "v.boolean()",
  any: "v.union([v.string(), v.number()])",
};

const UNTYPED = `/** A column whose values are served as they are stored, whether text or numbers. */
const untyped = customType<{ data: string | number }>({ dataType: () => "any" });

`;

function columnCode(column: Column, table: Table, names: Map<Table, string>): string {
  const { name, type, notNull, unique, fallback, generated } = column;
  const isPickedKey = table.picksKey && table.keys[0] === name;
  const references = foreignKeysWithin(table, [...names.keys()])
    .filter(({ from }) => from.length === 1 && from[0] === name)
    .map(({ target, to, onDelete }) => {
      const action = onDelete === "no action" ? "" : `, { onDelete: ${quoted(onDelete)} }`;
      return `.references((): AnySQLiteColumn => ${member(`${names.get(target)}Table`, to[0] as string)}${action})`;
    });
  const steps = [
    isPickedKey ? ".primaryKey()" : notNull && !generated && ".notNull()",
    unique && ".unique()",
    fallback !== undefined && `.default(sql\`${fallback.replace(/[`\\]|\$(?=\{)/g, "\\$&")}\`)`,
    ...references,
  ];
  // The engine would write its own format into a text or integer column of one of these names.
  const isStamp = name === "created_at" || name === "updated_at";
  const builder = BUILDERS[isStamp ? "any" : type];
  const named =
    columnKey(name) === name ? builder : builder.replace("(", `(${quoted(name)}, `).replace(", )", ")");
  return `${key(columnKey(name))}: ${named}${steps.filter(Boolean).join("")}`;
}

const member = (table: string, column: string): string =>
  isPlain(column) ? `${table}.${columnKey(column)}` : `${table}[${quoted(column)}]`;

/** The Drizzle tables. */
export function tablesCode(plans: Plan[]): string {
  const names = identifiers(tablesOf(plans));
  const tables = [...names]
    .map(([table, name]) => {
      const extras = [
        ...(table.keys.length > 0 && !table.picksKey
          ? [`primaryKey({ columns: [${table.keys.map((each) => member("table", each)).join(", ")}] })`]
          : []),
        ...table.checks.map((each) => `check(${quoted(each.name)}, sql.raw(${quoted(each.condition)}))`),
      ];
      const more =
        extras.length > 0
          ? `, (${table.keys.length > 0 && !table.picksKey ? "table" : ""}) => [${extras.join(", ")}]`
          : "";
      return `export const ${name}Table = sqliteTable(${quoted(table.name)}, ${block(table.columns.map((column) => columnCode(column, table, names)))}${more});`;
    })
    .join("\n\n");
  const code = `${used(tables, ["untyped"]) && UNTYPED}${tables}`;
  const builders = [
    code.includes("AnySQLiteColumn =>") && "type AnySQLiteColumn",
    code.startsWith(UNTYPED) && "customType",
    used(code, ["blob", "check", "integer", "primaryKey", "real", "sqliteTable", "text"]),
  ];
  return `${/\bsql[`.]/.test(code) ? 'import { sql } from "drizzle-orm";\n' : ""}import { ${builders.filter(Boolean).join(", ")} } from "drizzle-orm/sqlite-core";\n\n${code}\n`;
}

function ruleCode({ type, choices, maxLength }: Column): string {
  if (choices) return `v.picklist(${texts(choices)})`;
  return maxLength && type === "text" ? `v.pipe(v.string(), v.maxLength(${maxLength}))` : RULES[type];
}

/** The resources. */
export function resourcesCode(plans: Plan[], publicRead: boolean): string {
  const names = identifiers(tablesOf(plans));
  function relationCode(relation: Relation): string {
    const column = (name: string): string => member(`tables.${names.get(relation.holder)}Table`, name);
    const rest =
      relation.kind === "manyToMany"
        ? `{ from: ${column(relation.from)}, to: ${column(relation.to)}${relation.readOnly ? ", readOnly: true" : ""} }`
        : `${column(relation.column)}${relation.kind === "belongsTo" && relation.guessed ? ", { checked: false }" : ""}`;
    return `${relation.kind}(${quoted(relation.target.name)}, ${rest})`;
  }
  const code = plans
    .map((plan) => {
      const { table, name, path, relations } = plan;
      const writable = writableOf(plan);
      const entries = writable.map(
        ({ column, required }) =>
          `${key(columnKey(column.name))}: ${required ? ruleCode(column) : `v.optional(${ruleCode(column)})`}`,
      );
      const kept = writable
        .filter(({ keep }) => keep)
        .map(({ column }) => `${key(columnKey(column.name))}: { keep: true }`);
      const [embed, search] = [embedsOf(plan), searchedOf(plan).map(columnKey)];
      const lines = [
        `name: ${quoted(name)}`,
        path !== name && `path: ${quoted(path)}`,
        `plural: ${quoted(table.name)}`,
        `table: tables.${names.get(table)}Table`,
        entries.length > 0 && `input: v.pipe(v.object(${block(entries)}), v.metadata({ trim: false }))`,
        kept.length > 0 && `fields: { ${kept.join(", ")} }`,
        relations.size > 0 &&
          `relations: ${block([...relations].map(([label, relation]) => `${key(label)}: ${relationCode(relation)}`))}`,
        embed.length > 0 && `embed: ${texts(embed)}`,
        search.length > 0 && `search: ${texts(search)}`,
        table.keys.length > 0 ? "access" : "access: { read: access.read }",
      ];
      return `const ${names.get(table)}Resource = resource(${block(lines.filter((line) => line !== false))});`;
    })
    .join("\n\n");
  return `import { ${publicRead ? "anyone, " : ""}${used(code, ["belongsTo", "hasMany", "manyToMany", "resource"])}, role } from "hallway";
import * as v from "valibot";
import * as tables from "./tables.ts";

const staff = role("admin", "user");
const access = { read: ${publicRead ? "anyone" : "staff"}, create: staff, update: staff, delete: staff };

${code}

export const resources = [\n${plans.map(({ table }) => `  ${names.get(table)}Resource,\n`).join("")}];
`;
}
