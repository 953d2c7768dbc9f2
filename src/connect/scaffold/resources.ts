import type { Column, ColumnType, Dialect, Table } from "../catalogue.ts";
import {
  allowedWrites,
  describeTable,
  embeddedRelations,
  type Plan,
  type Relation,
  searchableMembers,
  usedTables,
  writableColumns,
} from "../plan.ts";
import {
  columnAccess,
  columnKey,
  indent,
  objectLiteral,
  propertyKey,
  quote,
  stringArray,
  tableIdentifiers,
  usedNames,
} from "./syntax.ts";

const SCHEMAS: Record<ColumnType, string> = {
  integer: "v.pipe(v.number(), v.safeInteger())",
  real: "v.number()",
  text: "v.string()",
  blob: "v.pipe(v.string(), v.base64())",
  boolean: "v.boolean()",
  any: "v.union([v.string(), v.number()])",
};

function schemaCode(column: Column, dialect: Dialect): string {
  const { type, sqlType, choices, maxLength } = column;
  const isList = dialect !== "sqlite" && /\]$|^set\(/.test(sqlType);
  if (choices && !isList) return `v.picklist(${stringArray(choices)})`;
  if (dialect === "sqlite")
    return maxLength && type === "text" ? `v.pipe(v.string(), v.maxLength(${maxLength}))` : SCHEMAS[type];
  if (type === "boolean") return SCHEMAS.boolean;
  return `${dialect}Value(${quote(sqlType)}${choices ? `, ${stringArray(choices)}` : ""})`;
}

function relationCode(relation: Relation, names: Map<Table, string>): string {
  const column = (name: string): string => columnAccess(`tables.${names.get(relation.keyTable)}Table`, name);
  const target = quote(relation.target.name);
  if (relation.kind === "manyToMany") {
    const readOnly = relation.readOnly ? ", readOnly: true" : "";
    return `manyToMany(${target}, { from: ${column(relation.from)}, to: ${column(relation.to)}${readOnly} })`;
  }
  const options = relation.kind === "belongsTo" && relation.guessed ? ", { checked: false }" : "";
  return `${relation.kind}(${target}, ${column(relation.column)}${options})`;
}

function fieldsCode(plan: Plan): string | false {
  const kept = writableColumns(plan).flatMap(({ column, keep }) => (keep ? column : []));
  const fields = plan.table.columns.flatMap((column) => {
    const options = [
      ...(kept.includes(column) ? ["keep: true"] : []),
      ...(column.description ? [`description: ${quote(column.description)}`] : []),
    ];
    return options.length > 0 ? `${propertyKey(columnKey(column.name))}: { ${options.join(", ")} }` : [];
  });
  if (fields.length === 0) return false;
  return `fields: ${plan.table.dialect === "sqlite" ? `{ ${fields.join(", ")} }` : objectLiteral(fields)}`;
}

function accessCode(table: Table): string {
  const writes = allowedWrites(table);
  if (writes.length === 3) return "access";
  return `access: { ${["read", ...writes].map((name) => `${name}: access.${name}`).join(", ")} }`;
}

function resourceCode(plan: Plan, names: Map<Table, string>): string {
  const { table, name, path, relations } = plan;
  const isOnServer = table.dialect !== "sqlite";
  const entries = writableColumns(plan).map(({ column, required }) => {
    const schema = schemaCode(column, table.dialect);
    return `${propertyKey(columnKey(column.name))}: ${required ? schema : `v.optional(${schema})`}`;
  });
  const [embed, search] = [embeddedRelations(plan), searchableMembers(plan).map(columnKey)];
  const lines = [
    `name: ${quote(name)}`,
    path !== name && `path: ${quote(path)}`,
    `plural: ${quote(table.name)}`,
    isOnServer && `description: ${quote(describeTable(table))}`,
    isOnServer && "database",
    `table: tables.${names.get(table)}Table`,
    entries.length > 0 && `input: v.pipe(v.object(${objectLiteral(entries)}), v.metadata({ trim: false }))`,
    fieldsCode(plan),
    relations.size > 0 &&
      `relations: ${objectLiteral([...relations].map(([label, relation]) => `${propertyKey(label)}: ${relationCode(relation, names)}`))}`,
    embed.length > 0 && `embed: ${stringArray(embed)}`,
    search.length > 0 && `search: ${stringArray(search)}`,
    accessCode(table),
  ];
  return `const ${names.get(table)}Resource = resource(${objectLiteral(lines.filter((line) => line !== false))});`;
}

/** Generates the source of resources.ts. */
export function resourcesCode(dialect: Dialect, plans: Plan[], publicRead: boolean): string {
  const names = tableIdentifiers(usedTables(plans));
  const code = plans.map((plan) => resourceCode(plan, names)).join("\n\n");
  const list = `[\n${plans.map(({ table }) => `  ${names.get(table)}Resource,\n`).join("")}]`;
  const isOnServer = dialect !== "sqlite";
  const imported = [
    publicRead && "anyone",
    isOnServer && "type Database",
    usedNames(code, ["belongsTo", "hasMany", "manyToMany", "resource"]),
    "role",
  ];
  const value = usedNames(code, isOnServer ? [`${dialect}Value`] : []);
  const resources = isOnServer
    ? `/** This takes the database as an argument, since a Worker knows it only at its first request. */
export function resources(database: Database) {\n${indent(`${code}\n\nreturn ${list};`)}\n}`
    : `${code}\n\nexport const resources = ${list};`;
  return `import { ${imported.filter(Boolean).join(", ")} } from "hallway";
${value && `import { ${value} } from "hallway/${dialect}";\n`}import * as v from "valibot";
import * as tables from "./tables.ts";

const staff = role("admin", "user");
const access = { read: ${publicRead ? "anyone" : "staff"}, create: staff, update: staff, delete: staff };

${resources}
`;
}
