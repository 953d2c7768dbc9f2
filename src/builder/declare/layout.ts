// Where built services keep their data. Declarations, migrations and scaffolds all read it from here.
import { getTableColumns, getTableName } from "drizzle-orm";
import type { Resource } from "../../index.ts";
import type { FieldDefinition, FieldType, ServiceDefinition } from "../definition/types.ts";

/** Holds the id of the caller who created the record. No field's name starts with an underscore. */
export const OWNER_COLUMN = "_owner";

/** The Drizzle column that stores a value. A boolean is an integer in SQL, and JSON is text. */
export type Storage = "text" | "integer" | "real" | "boolean" | "json";

export interface Reference {
  table: string;
  column: string;
  onDelete: "set null" | "restrict" | "cascade";
}

export interface IndexLayout {
  name: string;
  column: string;
  unique: boolean;
}

/** A field's column. It has no NOT NULL, CHECK or default, so that changing it never rebuilds its table. */
export interface ColumnLayout {
  field: FieldDefinition;
  /** Its name in SQL, which is the field's. */
  name: string;
  /** Its name in the Drizzle table. */
  key: string;
  storage: Storage;
  sqlType: "text" | "integer" | "real";
  references: Reference | undefined;
  index: IndexLayout | undefined;
}

/** A list relation's table: `from_id`, `to_id` and `position`, all integers and not null. The two ids are its key. */
export interface JoinLayout {
  field: FieldDefinition;
  name: string;
  from: Reference;
  to: Reference;
  index: IndexLayout;
}

/** Besides `columns`, it has `id` (autoincrement), `created_at` and `updated_at` (text, not null) and `_owner` (text). */
export interface TableLayout {
  name: string;
  columns: ColumnLayout[];
  joins: JoinLayout[];
}

const STORAGE: Partial<Record<FieldType, Storage>> = {
  integer: "integer",
  number: "real",
  boolean: "boolean",
  json: "json",
  object: "json",
  file: "json",
  relation: "integer",
};

const SQL_TYPES = {
  text: "text",
  integer: "integer",
  real: "real",
  boolean: "integer",
  json: "text",
} as const;

export const tableName = (service: string): string => `built_${service.replaceAll("-", "_")}`;
export const joinTableName = (service: string, field: string): string => `${tableName(service)}__${field}`;

/** Indexes and tables share one set of names in SQLite, so an index has a prefix of its own. */
const indexName = (service: string, field: string, unique: boolean): string =>
  `${unique ? "unique" : "index"}_${joinTableName(service, field)}`;

export const isListRelation = ({ type, list }: FieldDefinition): boolean =>
  type === "relation" && list === true;

export const storageOf = ({ type, list }: FieldDefinition): Storage =>
  list ? "json" : (STORAGE[type] ?? "text");

function referenceTo(name: string, onDelete: Reference["onDelete"], hosts: readonly Resource[]): Reference {
  const host = hosts.find((resource) => resource.name === name);
  if (!host) return { table: tableName(name), column: "id", onDelete };
  const key = Object.values(getTableColumns(host.table)).find((column) => column.primary);
  return { table: getTableName(host.table), column: key?.name ?? "id", onDelete };
}

/** A relation takes its field's name, so its column needs another. */
function keyOf({ name, type }: FieldDefinition, { fields }: ServiceDefinition): string {
  if (type !== "relation") return name;
  return fields.some((other) => other.name === `${name}_id`) ? `_${name}_id` : `${name}_id`;
}

function columnLayout(
  field: FieldDefinition,
  service: ServiceDefinition,
  hosts: readonly Resource[],
): ColumnLayout {
  const { name, to, required, unique = false } = field;
  const storage = storageOf(field);
  const target = field.type === "relation" ? to : undefined;
  return {
    field,
    name,
    key: keyOf(field, service),
    storage,
    sqlType: SQL_TYPES[storage],
    references: target ? referenceTo(target, required ? "restrict" : "set null", hosts) : undefined,
    index:
      unique || target ? { name: indexName(service.name, name, unique), column: name, unique } : undefined,
  };
}

function joinLayout(
  field: FieldDefinition,
  service: ServiceDefinition,
  hosts: readonly Resource[],
): JoinLayout {
  return {
    field,
    name: joinTableName(service.name, field.name),
    from: referenceTo(service.name, "cascade", []),
    to: referenceTo(field.to ?? "", "cascade", hosts),
    index: { name: indexName(service.name, field.name, false), column: "to_id", unique: false },
  };
}

/** `hosts` are the declared resources that a relation may lead to. */
export function tableLayout(service: ServiceDefinition, hosts: readonly Resource[]): TableLayout {
  const { name, fields } = service;
  return {
    name: tableName(name),
    columns: fields
      .filter((field) => !isListRelation(field))
      .map((field) => columnLayout(field, service, hosts)),
    joins: fields.filter(isListRelation).map((field) => joinLayout(field, service, hosts)),
  };
}
