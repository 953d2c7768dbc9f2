import { getTableColumns } from "drizzle-orm";
import { getTableConfig, type SQLiteColumn, type SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Api, Style } from "./api.ts";
import type { Relation } from "./relations.ts";
import type { FieldOptions, FileOptions, Resource, ResourceRules } from "./resource.ts";

export type FieldType =
  "text" | "integer" | "number" | "boolean" | "date" | "time" | "instant" | "json" | "blob";

export interface Field extends FieldOptions {
  name: string;
  column: SQLiteColumn;
  type: FieldType;
  file: (FileOptions & { rel: string }) | undefined;
}

export type ResolvedRelation = Relation & FieldOptions & { name: string; model: Model; writable: boolean };

/** A resource as one version has it, with every name resolved. */
export interface Model {
  api: Api;
  version: number;
  style: Style;
  /** The declaration, with this version's differences applied. */
  resource: Resource;
  name: string;
  table: SQLiteTable;
  /** Every column by its name in the declaration, hidden ones too. */
  columns: Map<string, Field>;
  /** The columns that clients see as members. */
  fields: Map<string, Field>;
  /** Empty for a view, or a table with no primary key. */
  keys: Field[];
  /** The columns `created_at` and `updated_at`, where the engine keeps them up. */
  stamps: { created: Field | undefined; updated: Field | undefined };
  relations: Map<string, ResolvedRelation>;
  /** The relation that it is served under. */
  parent: (ResolvedRelation & { kind: "belongsTo" }) | undefined;
  /** The name of a collection's `_embedded` member. */
  collectionKey: string;
}

/** A name's own entry, and never what `Object.prototype` has under that name. */
const entryOf = <T>(entries: Record<string, T> | undefined, name: string): T | undefined =>
  entries && Object.hasOwn(entries, name) ? entries[name] : undefined;

/** Whether a column is a stamp. Under another key than its name, Drizzle's own upkeep of it comes first. */
function isStamp(stamp: "created_at" | "updated_at", key: string, column: SQLiteColumn): boolean {
  if (column.dataType === "custom" || column.generated) return false;
  const keepsItself = stamp === "created_at" ? column.hasDefault : column.onUpdateFn !== undefined;
  return key === stamp || (column.name === stamp && !keepsItself);
}

function typeOf(name: string, column: SQLiteColumn): FieldType {
  if (column.dataType === "json" || column.dataType === "boolean") return column.dataType;
  if (column.dataType === "date") return "instant";
  const declared = column.getSQLType().toLowerCase();
  if (declared === "blob" || declared === "integer" || declared === "boolean") return declared;
  if (declared === "real" || declared === "numeric") return "number";
  const stamped = isStamp("created_at", name, column) || isStamp("updated_at", name, column);
  return stamped && column.dataType === "string" ? "instant" : "text";
}

function rulesAt(resource: Resource, version: number): ResourceRules {
  const steps = Object.entries(resource.versions ?? {}).filter(([each]) => Number(each) <= version);
  return Object.assign({}, ...steps.map(([, rules]) => rules));
}

function modelOf(api: Api, version: number, declared: Resource): Model {
  const resource = { ...declared, ...rulesAt(declared, version) };
  const { name, table } = resource;
  const style = api.versions[version]?.style ?? "strict";
  const columns = new Map<string, Field>();
  for (const [key, column] of Object.entries(getTableColumns(table))) {
    const options = entryOf(resource.fields, key);
    const file = entryOf(resource.files, key);
    const type = options?.holds ?? typeOf(key, column);
    columns.set(key, { ...options, name: key, column, type, file: file && { rel: key, ...file } });
  }
  const pointers = Object.values(resource.relations ?? {}).map(
    (relation) => relation.kind === "belongsTo" && relation.column,
  );
  const all = [...columns.values()];
  const keyColumns =
    getTableConfig(table).primaryKeys[0]?.columns.map((column) => column.name) ??
    all.filter(({ column }) => column.primary).map(({ column }) => column.name);
  const keys = keyColumns.flatMap((key) => all.filter(({ column }) => column.name === key));
  const shown = all.filter(
    (field) =>
      !resource.hidden?.includes(field.name) && // A relation stands for its column, unless the input names the column too.
      (keys.includes(field) ||
        !pointers.includes(field.column) ||
        entryOf(resource.input?.entries, field.name) !== undefined),
  );
  return {
    api,
    version,
    style,
    resource,
    name,
    table,
    columns,
    fields: new Map(shown.map((field) => [field.name, field])),
    keys,
    stamps: {
      created: all.find(({ name, column }) => isStamp("created_at", name, column)),
      updated: all.find(({ name, column }) => isStamp("updated_at", name, column)),
    },
    relations: new Map(),
    parent: undefined,
    collectionKey: style === "apigility" ? name : (resource.plural ?? `${name}s`),
  };
}

function resolve(model: Model, models: Map<string, Model>): void {
  const { resource } = model;
  const fail = (fault: string): never => {
    throw new Error(`The resource "${model.name}" ${fault}`);
  };
  for (const [name, relation] of Object.entries(resource.relations ?? {})) {
    const target = models.get(relation.target) ?? fail(`relates to an unknown "${relation.target}"`);
    const pointsOut = relation.kind !== "hasMany";
    const pointsIn = relation.kind !== "belongsTo";
    if ((pointsOut && target.keys.length !== 1) || (pointsIn && model.keys.length !== 1)) {
      fail(`needs a key of one column for the relation "${name}"`);
    }
    const writable =
      relation.kind === "belongsTo"
        ? name !== resource.under
        : relation.kind === "manyToMany" && !relation.readOnly;
    model.relations.set(name, {
      ...relation,
      ...entryOf(resource.fields, name),
      name,
      model: target,
      writable,
    });
  }
  if (resource.under) {
    const parent = model.relations.get(resource.under);
    model.parent = parent?.kind === "belongsTo" ? parent : fail("is under no belongsTo relation");
  }
  // A misspelt name must not leave a field public.
  const named = [
    ...Object.keys({ ...resource.fields, ...resource.files }),
    ...(resource.hidden ?? []),
    ...(resource.embed ?? []),
    ...(resource.search ?? []).map((path) => (model.columns.has(path) ? path : path.split(".")[0])),
  ];
  for (const name of named as string[]) {
    const known = model.columns.has(name) || model.relations.has(name);
    if (!known && !entryOf(resource.input?.entries, name)) fail(`has no column or relation "${name}"`);
  }
}

export function modelsOf(api: Api, version: number): Map<string, Model> {
  const models = new Map<string, Model>();
  for (const service of api.services) {
    if (service.kind === "resource") models.set(service.name, modelOf(api, version, service));
  }
  for (const model of models.values()) resolve(model, models);
  return models;
}

/** The one key of a model that relations point at. */
export const soleKey = (model: Model): Field => model.keys[0] as Field;

/** Whether a relation is a list of children that can be written along with their parent. */
export const acceptsNestedRecords = ({ kind, model: { keys, resource } }: ResolvedRelation): boolean =>
  kind === "hasMany" && keys.length > 0 && !resource.handlers;

/** The member that tells clients when a record last changed, whoever keeps it up. */
export const updatedAtOf = ({ fields, stamps }: Model): Field | undefined =>
  fields.get(stamps.updated?.name ?? "updated_at");

/** Whether the database picks a new record's key. */
export const hasGeneratedKey = ({ keys: [key, second], resource }: Model): boolean =>
  key !== undefined && !second && key.column.hasDefault && !resource.handlers;

/** The field that a relation's column is in the model that has it. */
export const fieldOf = (model: Model, column: SQLiteColumn): Field =>
  [...model.columns.values()].find((field) => field.column === column) as Field;

/** The name of the parent's relation that leads to a model served under it. */
export function segmentOf(model: Model): string {
  const links = [...(model.parent?.model.relations.values() ?? [])];
  return links.find((link) => link.model === model)?.name ?? model.name;
}

/** Whether its table is in the app's database, where the engine may add triggers and indexes. */
export const isInAppDatabase = ({ resource }: Model): boolean => !resource.database && !resource.handlers;

export type ManyToMany = ResolvedRelation & { kind: "manyToMany" };

export const writableLists = (model: Model): ManyToMany[] =>
  [...model.relations.values()].filter(
    (link): link is ManyToMany => link.kind === "manyToMany" && link.writable,
  );

export const linkColumns = ({ from, to, position }: ManyToMany): SQLiteColumn[] => [
  from,
  to,
  ...(position ? [position] : []),
];

/** The names of the columns in which a link's row holds data of its own. */
export const payloadOf = (link: ManyToMany): string[] =>
  Object.entries(getTableColumns(link.from.table))
    .filter(([, column]) => !linkColumns(link).some(({ name }) => name === column.name))
    .map(([name]) => name);
