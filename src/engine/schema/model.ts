import type { Column, Table } from "drizzle-orm";
import { getTableColumns, getTableName } from "drizzle-orm";
import type { Api, Style } from "./api.ts";
import { existsIn, inVersion } from "./in-version.ts";
import { memoizeByObject } from "./memo.ts";
import type { Relation } from "./relations.ts";
import type { FieldOptions, FileOptions, Resource } from "./resource.ts";
import { type FieldType, inferServerType } from "./server-types.ts";
import { constraintsOf, isServerColumn } from "./tables.ts";
import { getMember } from "./valibot.ts";

export type { FieldType };

export interface Field extends FieldOptions {
  name: string;
  column: Column;
  type: FieldType;
  file: (FileOptions & { rel: string }) | undefined;
}

export type ResolvedRelation = Relation & FieldOptions & { name: string; model: Model; writable: boolean };

/** A resource in one version of an API, with its columns and relations resolved. */
export interface Model {
  api: Api;
  version: number;
  style: Style;
  /** The declaration, with this version's differences applied. */
  resource: Resource;
  name: string;
  table: Table;
  /** Every column by its name in the declaration, hidden ones too. */
  columns: Map<string, Field>;
  /** The columns that clients see as members. */
  fields: Map<string, Field>;
  /** Empty for a view, or a table with no primary key. */
  keys: Field[];
  /** The columns `created_at` and `updated_at`, if the engine maintains them. */
  stamps: { created: Field | undefined; updated: Field | undefined };
  relations: Map<string, ResolvedRelation>;
  /** The relation that it is served under. */
  parent: ToOne | undefined;
  /** The name of a collection's `_embedded` member. */
  collectionKey: string;
  /** The field that has `translates`. */
  translations: Field | undefined;
  /** Whether `?lang` picks a language: its API has translations, and it has no `lang` of its own. */
  takesLang: boolean;
}

/** A stamp is found by its key. One found by its SQL name alone is left to Drizzle, if Drizzle maintains it. */
function isStamp(stamp: "created_at" | "updated_at", key: string, column: Column): boolean {
  if (column.dataType === "custom" || column.generated) return false;
  const drizzleMaintainsIt = stamp === "created_at" ? column.hasDefault : column.onUpdateFn !== undefined;
  return key === stamp || (column.name === stamp && !drizzleMaintainsIt);
}

function inferType(name: string, column: Column): FieldType {
  if (isServerColumn(column)) return inferServerType(column);
  if (column.dataType === "json" || column.dataType === "boolean") return column.dataType;
  if (column.dataType === "date") return "instant";
  const sqlType = column.getSQLType().toLowerCase();
  if (sqlType === "blob" || sqlType === "integer" || sqlType === "boolean") return sqlType;
  if (sqlType === "real" || sqlType === "numeric") return "number";
  const isAnyStamp = isStamp("created_at", name, column) || isStamp("updated_at", name, column);
  return isAnyStamp && column.dataType === "string" ? "instant" : "text";
}

const buildFields = (resource: Resource): Field[] =>
  Object.entries(getTableColumns(resource.table)).map(([name, column]) => {
    const options = getMember(resource.fields, name);
    const file = getMember(resource.files, name);
    const type = options?.holds ?? inferType(name, column);
    return { ...options, name, column, type, file: file && { rel: name, ...file } };
  });

function findKeys(table: Table, fields: Field[]): Field[] {
  const composite = constraintsOf(table).primaryKey;
  if (composite.length === 0) return fields.filter(({ column }) => column.primary);
  return composite.flatMap((key) => fields.filter(({ column }) => column.name === key));
}

/** A `belongsTo` relation is shown in place of its column, unless that is a key or the input names it. */
function isShown(resource: Resource, field: Field, isKey: boolean): boolean {
  if (resource.hidden?.includes(field.name)) return false;
  const hasRelation = Object.values(resource.relations ?? {}).some(
    (relation) => relation.kind === "belongsTo" && relation.column === field.column,
  );
  return !hasRelation || isKey || getMember(resource.input?.entries, field.name) !== undefined;
}

const fieldsByColumn = memoizeByObject(
  ({ columns }: Model) => new Map([...columns.values()].map((field) => [field.column, field])),
);

const byName = (fields: Field[]): Map<string, Field> => new Map(fields.map((field) => [field.name, field]));

/** A model without its relations, which can be resolved only once every model exists. */
function buildModel(api: Api, version: number, resource: Resource): Model {
  const { name, table } = resource;
  const style = api.versions[version]?.style ?? "strict";
  const columns = buildFields(resource);
  const keys = findKeys(table, columns);
  return {
    api,
    version,
    style,
    resource,
    name,
    table,
    columns: byName(columns),
    fields: byName(columns.filter((field) => isShown(resource, field, keys.includes(field)))),
    keys,
    stamps: {
      created: columns.find(({ name, column }) => isStamp("created_at", name, column)),
      updated: columns.find(({ name, column }) => isStamp("updated_at", name, column)),
    },
    relations: new Map(),
    parent: undefined,
    collectionKey: style === "apigility" ? name : (resource.plural ?? `${name}s`),
    translations: columns.find(({ translates }) => translates),
    takesLang: false,
  };
}

const declarationError = (model: Model, fault: string): Error =>
  new Error(`The resource "${model.name}" ${fault}`);

function resolveRelations(model: Model, models: Map<string, Model>): void {
  const { relations = {}, fields, under } = model.resource;
  for (const [name, relation] of Object.entries(relations)) {
    const target = models.get(relation.target);
    if (!target) throw declarationError(model, `relates to an unknown "${relation.target}"`);
    const referenced = { belongsTo: [target], hasMany: [model], manyToMany: [model, target] }[relation.kind];
    if (referenced.some(({ keys }) => keys.length !== 1))
      throw declarationError(model, `needs a key of one column for the relation "${name}"`);
    const writable =
      relation.kind === "belongsTo" ? name !== under : relation.kind === "manyToMany" && !relation.readOnly;
    model.relations.set(name, { ...relation, ...getMember(fields, name), name, model: target, writable });
  }
  if (!under) return;
  const parent = model.relations.get(under);
  if (parent?.kind !== "belongsTo") throw declarationError(model, "is under no belongsTo relation");
  model.parent = parent;
}

/** The compiler cannot check a computed name, and a misspelt one could leave a field public. */
function checkNames(model: Model): void {
  const { fields, files, hidden = [], embed = [], search = [], input } = model.resource;
  const searched = search.map((path) => (model.columns.has(path) ? path : path.replace(/\..*/s, "")));
  for (const name of [...Object.keys({ ...fields, ...files }), ...hidden, ...embed, ...searched]) {
    const isKnown = model.columns.has(name) || model.relations.has(name) || getMember(input?.entries, name);
    if (!isKnown) throw declarationError(model, `has no column or relation "${name}"`);
  }
}

/** Translations are shown and searched together, so a rule on reading one of their fields would not hold. */
function checkTranslations(model: Model): void {
  const { translations, columns } = model;
  if (!translations?.translates) return;
  if (translations.type !== "json" || translations.read)
    throw declarationError(model, `needs a JSON column with no read rule for "${translations.name}"`);
  for (const name of translations.translates) {
    if (columns.get(name)?.type !== "text" || columns.get(name)?.read)
      throw declarationError(model, `cannot translate "${name}", which must be text with no read rule`);
  }
}

const hasOwnLang = ({ fields, relations, resource }: Model): boolean =>
  fields.has("lang") || relations.has("lang") || getMember(resource.parameters, "lang") !== undefined;

export const hasTranslations = (models: Map<string, Model>): boolean =>
  [...models.values()].some(({ translations }) => translations);

export function buildModels(api: Api, version: number): Map<string, Model> {
  const models = new Map<string, Model>();
  const resources = api.services.filter((service) => service.kind === "resource");
  const absent = new Set(resources.flatMap((resource) => (existsIn(version, resource) ? [] : resource.name)));
  for (const resource of resources) {
    if (!absent.has(resource.name))
      models.set(resource.name, buildModel(api, version, inVersion(resource, version, absent)));
  }
  const isTranslated = hasTranslations(models);
  for (const model of models.values()) {
    resolveRelations(model, models);
    checkNames(model);
    checkTranslations(model);
    model.takesLang = isTranslated && !hasOwnLang(model);
  }
  return models;
}

/** The key of a model that is known to have exactly one key column. */
export const soleKey = (model: Model): Field => model.keys[0] as Field;

/** Whether a relation is a list of children that can be written along with their parent. */
export const acceptsNestedRecords = ({ kind, model: { keys, resource } }: ResolvedRelation): boolean =>
  kind === "hasMany" && keys.length > 0 && !resource.handlers;

/** The member that tells clients when a record last changed, whether the engine or the database sets it. */
export const findUpdatedAt = ({ fields, stamps }: Model): Field | undefined =>
  fields.get(stamps.updated?.name ?? "updated_at");

/** The field for one of the model's own Drizzle columns. */
export const fieldForColumn = (model: Model, column: Column): Field =>
  fieldsByColumn(model).get(column) as Field;

/** The path segment of a model that is under a parent: the name of the parent's relation to it. */
export function nestedSegment(model: Model): string {
  const relations = [...(model.parent?.model.relations.values() ?? [])];
  return relations.find((relation) => relation.model === model)?.name ?? model.name;
}

/** Whether its table is in the app's database, where the engine may add triggers and indexes. */
export const isInAppDatabase = ({ resource }: Model): boolean => !resource.database && !resource.handlers;

/** Whether triggers can be put on a model's table. A model with no key may be a view, which takes none. */
export const isWatched = (model: Model): boolean => isInAppDatabase(model) && model.keys.length > 0;

/** Whether a history, if the API has one, records the model's changes. The engine's and plugins' own tables have none. */
export const isRecorded = (model: Model): boolean =>
  isWatched(model) && model.resource.history !== false && !getTableName(model.table).startsWith("hallway_");

/** Whether a plugin declared it with `givesWay`. */
export const givesWay = ({ api, name }: Model): boolean =>
  Object.values(api.places ?? {}).some((place) => place.name === name);

export type ToOne = ResolvedRelation & { kind: "belongsTo" };
export type HasMany = ResolvedRelation & { kind: "hasMany" };
export type ManyToMany = ResolvedRelation & { kind: "manyToMany" };

/** The to-one relations that are stored in a column. */
export const relationsUsing = ({ relations }: Model, { column }: Field): ToOne[] =>
  [...relations.values()].filter(
    (relation): relation is ToOne => relation.kind === "belongsTo" && relation.column === column,
  );

export const writableLists = (model: Model): ManyToMany[] =>
  [...model.relations.values()].filter(
    (relation): relation is ManyToMany => relation.kind === "manyToMany" && relation.writable,
  );

export const linkColumns = ({ from, to, position }: ManyToMany): Column[] => [
  from,
  to,
  ...(position ? [position] : []),
];

/** The names of a join table's other columns, whose data is lost when two records are unlinked. */
export const payloadColumns = (relation: ManyToMany): string[] =>
  Object.entries(getTableColumns(relation.from.table))
    .filter(([, column]) => !linkColumns(relation).some(({ name }) => name === column.name))
    .map(([name]) => name);

export const fileFields = memoizeByObject((model: Model): Field[] =>
  [...model.fields.values()].filter(({ file }) => file),
);
