import type { Column, ColumnType, Table } from "./introspect.ts";
import {
  embeddedRelations,
  foreignKeysWithin,
  memberName,
  type Plan,
  type Relation,
  searchableMembers,
  usedTables,
  writableColumns,
} from "./plan.ts";

const quote = (text: string): string => JSON.stringify(text);
const isIdentifier = (name: string): boolean => /^[a-z_$][\w$]*$/i.test(name);
const propertyKey = (name: string): string => (isIdentifier(name) ? name : quote(name));
/** A column's key in its Drizzle table. Drizzle cannot have one named __proto__. */
const columnKey = (name: string): string => (name === "__proto__" ? "__proto___" : memberName(name));
const stringArray = (names: string[]): string => `[${names.map(quote).join(", ")}]`;
const indent = (text: string): string => text.replace(/^(?=.)/gm, "  ");
const objectLiteral = (lines: string[]): string =>
  `{\n${indent(lines.map((line) => `${line},`).join("\n"))}\n}`;
/** Those of `names` that the code calls, as a list for an import. */
const usedNames = (code: string, names: string[]): string =>
  names.filter((name) => new RegExp(`(?<![.\\w"])${name}[(\`]`).test(code)).join(", ");

/** A unique identifier for each table. It is always used with a suffix, so it cannot be a keyword. */
function tableIdentifiers(tables: Table[]): Map<Table, string> {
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
const SCHEMAS: Record<ColumnType, string> = {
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
  const { name, type, notNull, unique, defaultSql, generated } = column;
  const isGeneratedKey = table.generatesKey && table.keys[0] === name;
  const references = foreignKeysWithin(table, [...names.keys()])
    .filter(({ from }) => from.length === 1 && from[0] === name)
    .map(({ target, to, onDelete }) => {
      const action = onDelete === "no action" ? "" : `, { onDelete: ${quote(onDelete)} }`;
      return `.references((): AnySQLiteColumn => ${columnAccess(`${names.get(target)}Table`, to[0] as string)}${action})`;
    });
  const modifiers = [
    isGeneratedKey ? ".primaryKey()" : notNull && !generated && ".notNull()",
    unique && ".unique()",
    defaultSql !== undefined && `.default(sql\`${defaultSql.replace(/[`\\]|\$(?=\{)/g, "\\$&")}\`)`,
    ...references,
  ];
  // The engine writes timestamps into text and integer columns with these names, so they stay untyped.
  const isTimestamp = name === "created_at" || name === "updated_at";
  const builder = BUILDERS[isTimestamp ? "any" : type];
  const named =
    columnKey(name) === name ? builder : builder.replace("(", `(${quote(name)}, `).replace(", )", ")");
  return `${propertyKey(columnKey(name))}: ${named}${modifiers.filter(Boolean).join("")}`;
}

const columnAccess = (table: string, column: string): string =>
  isIdentifier(column) ? `${table}.${columnKey(column)}` : `${table}[${quote(column)}]`;

/** The third argument of `sqliteTable`, with its leading comma, or nothing if the table needs none. */
function constraintsCode({ keys, generatesKey, checks }: Table): string {
  const constraints = checks.map(
    ({ name, condition }) => `check(${quote(name)}, sql.raw(${quote(condition)}))`,
  );
  const needsPrimaryKey = keys.length > 0 && !generatesKey;
  if (needsPrimaryKey)
    constraints.unshift(
      `primaryKey({ columns: [${keys.map((key) => columnAccess("table", key)).join(", ")}] })`,
    );
  if (constraints.length === 0) return "";
  return `, (${needsPrimaryKey ? "table" : ""}) => [${constraints.join(", ")}]`;
}

/** Generates the source of tables.ts. */
export function tablesCode(plans: Plan[]): string {
  const names = tableIdentifiers(usedTables(plans));
  const tables = [...names]
    .map(([table, name]) => {
      const columns = objectLiteral(table.columns.map((column) => columnCode(column, table, names)));
      return `export const ${name}Table = sqliteTable(${quote(table.name)}, ${columns}${constraintsCode(table)});`;
    })
    .join("\n\n");
  const code = `${usedNames(tables, ["untyped"]) && UNTYPED}${tables}`;
  const builders = [
    code.includes("AnySQLiteColumn =>") && "type AnySQLiteColumn",
    code.startsWith(UNTYPED) && "customType",
    usedNames(code, ["blob", "check", "integer", "primaryKey", "real", "sqliteTable", "text"]),
  ];
  return `${/\bsql[`.]/.test(code) ? 'import { sql } from "drizzle-orm";\n' : ""}import { ${builders.filter(Boolean).join(", ")} } from "drizzle-orm/sqlite-core";\n\n${code}\n`;
}

function schemaCode({ type, choices, maxLength }: Column): string {
  if (choices) return `v.picklist(${stringArray(choices)})`;
  return maxLength && type === "text" ? `v.pipe(v.string(), v.maxLength(${maxLength}))` : SCHEMAS[type];
}

/** Generates the source of resources.ts. */
export function resourcesCode(plans: Plan[], publicRead: boolean): string {
  const names = tableIdentifiers(usedTables(plans));
  function relationCode(relation: Relation): string {
    const column = (name: string): string =>
      columnAccess(`tables.${names.get(relation.keyTable)}Table`, name);
    const target = quote(relation.target.name);
    if (relation.kind === "manyToMany") {
      const readOnly = relation.readOnly ? ", readOnly: true" : "";
      return `manyToMany(${target}, { from: ${column(relation.from)}, to: ${column(relation.to)}${readOnly} })`;
    }
    const options = relation.kind === "belongsTo" && relation.guessed ? ", { checked: false }" : "";
    return `${relation.kind}(${target}, ${column(relation.column)}${options})`;
  }
  const code = plans
    .map((plan) => {
      const { table, name, path, relations } = plan;
      const writable = writableColumns(plan);
      const entries = writable.map(
        ({ column, required }) =>
          `${propertyKey(columnKey(column.name))}: ${required ? schemaCode(column) : `v.optional(${schemaCode(column)})`}`,
      );
      const keptFields = writable
        .filter(({ keep }) => keep)
        .map(({ column }) => `${propertyKey(columnKey(column.name))}: { keep: true }`);
      const [embed, search] = [embeddedRelations(plan), searchableMembers(plan).map(columnKey)];
      const lines = [
        `name: ${quote(name)}`,
        path !== name && `path: ${quote(path)}`,
        `plural: ${quote(table.name)}`,
        `table: tables.${names.get(table)}Table`,
        entries.length > 0 &&
          `input: v.pipe(v.object(${objectLiteral(entries)}), v.metadata({ trim: false }))`,
        keptFields.length > 0 && `fields: { ${keptFields.join(", ")} }`,
        relations.size > 0 &&
          `relations: ${objectLiteral([...relations].map(([label, relation]) => `${propertyKey(label)}: ${relationCode(relation)}`))}`,
        embed.length > 0 && `embed: ${stringArray(embed)}`,
        search.length > 0 && `search: ${stringArray(search)}`,
        table.keys.length > 0 ? "access" : "access: { read: access.read }",
      ];
      return `const ${names.get(table)}Resource = resource(${objectLiteral(lines.filter((line) => line !== false))});`;
    })
    .join("\n\n");
  return `import { ${publicRead ? "anyone, " : ""}${usedNames(code, ["belongsTo", "hasMany", "manyToMany", "resource"])}, role } from "hallway";
import * as v from "valibot";
import * as tables from "./tables.ts";

const staff = role("admin", "user");
const access = { read: ${publicRead ? "anyone" : "staff"}, create: staff, update: staff, delete: staff };

${code}

export const resources = [\n${plans.map(({ table }) => `  ${names.get(table)}Resource,\n`).join("")}];
`;
}
