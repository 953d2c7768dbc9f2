import type { FieldDefinition, FieldType, ServiceDefinition } from "../../builder/definition/types.ts";
import type { Column, Table } from "../catalogue.ts";
import {
  allowedWrites,
  describeTable,
  embeddedRelations,
  memberOf,
  type Plan,
  searchableMembers,
  writableColumns,
} from "../plan.ts";

/** A field of a table. `column` is the column's name, or the name that the relation has by itself. */
export type TableField = FieldDefinition & { column: string };
export type TableService = Omit<ServiceDefinition, "fields"> & { table: string; fields: TableField[] };

const TEXT_TYPES: FieldType[] = ["text", "choice", "email", "url", "date", "time", "instant"];

/** The types that a definition may give a column. The first is the one that it has by itself. */
export function suitableTypes({ type, sqlType, choices }: Column, { dialect }: Table): FieldType[] {
  const isSqlite = dialect === "sqlite";
  if (!isSqlite && /^jsonb?$|\]$|^set\(/.test(sqlType)) return ["json"];
  if (choices) return ["choice", "text"];
  if (type === "boolean") return ["boolean"];
  if (type === "integer") return isSqlite ? ["integer", "number", "boolean"] : ["integer", "number"];
  if (type === "real" || /^(numeric|decimal)/.test(sqlType)) return ["number", "integer"];
  if (type === "blob") return ["text"];
  return type === "any" && isSqlite ? [...TEXT_TYPES, "number", "integer"] : TEXT_TYPES;
}

const isUnique = ({ name, unique }: Column, { keys, uniques }: Table): boolean =>
  unique ||
  [keys, ...uniques.map(({ columns }) => columns)].some((set) => set.length === 1 && set[0] === name);

/** The rules of a table for which a definition has none. */
export interface DefaultRules {
  read: string;
  write: string;
}

export const defaultAccess = (table: Table, { read, write }: DefaultRules): ServiceDefinition["access"] => ({
  read,
  ...Object.fromEntries(allowedWrites(table).map((operation) => [operation, write])),
});

/** A table as a service in plain data. It has no `access`, so the server's own rules apply. */
export function describeService(plan: Plan): TableService {
  const { table } = plan;
  const required = new Set(writableColumns(plan).flatMap(({ column, required }) => (required ? column : [])));
  const searched = new Set(searchableMembers(plan));
  const columns = table.columns.map((column): TableField => {
    const [type = "text"] = suitableTypes(column, table);
    return {
      name: memberOf(column),
      column: column.name,
      type,
      ...(column.description && { description: column.description }),
      ...(required.has(column) && { required: true }),
      ...(isUnique(column, table) && { unique: true }),
      ...(column.type === "text" && type === "text" && column.maxLength && { max: column.maxLength }),
      ...(type === "choice" && column.choices && { values: column.choices }),
      ...(searched.has(memberOf(column)) && { search: true }),
    };
  });
  const relations = [...plan.relations].map(
    ([name, { kind, target }]): TableField => ({
      name,
      column: name,
      type: "relation",
      to: target.name,
      ...(kind !== "belongsTo" && { list: true }),
    }),
  );
  return {
    name: plan.name,
    table: table.name,
    description: describeTable(table),
    fields: [...columns, ...relations],
    embed: embeddedRelations(plan),
  };
}
