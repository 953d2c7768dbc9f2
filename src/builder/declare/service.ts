import type { Column, Table } from "drizzle-orm";
import * as v from "valibot";
import type { Relation } from "../../engine/schema/relations.ts";
import type { FieldOptions, FileOptions, ResourceOptions } from "../../engine/schema/resource.ts";
import { getMember } from "../../engine/schema/valibot.ts";
import { type Resource, resource } from "../../index.ts";
import {
  embeddedBy,
  type FieldDefinition,
  hasDefault,
  OPERATIONS,
  type ServiceDefinition,
} from "../definition/types.ts";
import { fieldSchema, storedDefault } from "./field-schema.ts";
import { setDefaults } from "./parts.ts";
import { toCreateRule, toRule } from "./rules.ts";

export const DEFAULT_MAX_BYTES = 10 * 2 ** 20;

/** What ties a service to its storage. */
export interface Binding {
  /** Has a column under the name of each field that is not a relation. */
  table: Table;
  /** Has a relation under the name of each field that is one, and may have more. */
  relations: Record<string, Relation>;
  /** The column that says who created a record. */
  creator?: Column;
  /** What a field's column takes, in place of its type's schema. Null makes the field read-only. */
  baseSchema?(field: FieldDefinition): v.GenericSchema | null | undefined;
  /** Whether text is kept as it was sent, unless a field has the filter `trim`. */
  verbatim?: boolean;
  /** More options. The service's own replace them, but `fields` and `hidden` are merged. */
  options?: Partial<ResourceOptions>;
}

/** Leaves out the members that have no value, as a person would. */
export const compact = <T extends object>(members: T): { [K in keyof T]?: Exclude<T[K], undefined> } =>
  Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)) as never;

const orNothing = <T extends object>(members: T): T | undefined =>
  Object.keys(members).length > 0 ? members : undefined;

/** Each field's value by its name, for those that have one. */
const byField = <T>(fields: FieldDefinition[], pick: (field: FieldDefinition) => T | undefined) =>
  compact(Object.fromEntries(fields.map((field) => [field.name, pick(field)]))) as Record<string, T>;

export function fieldOptions(field: FieldDefinition, creator?: Column): FieldOptions {
  const { type, list, read, write } = field;
  const isTime = !list && (type === "date" || type === "time" || type === "instant");
  return compact({
    description: field.description || undefined,
    holds: isTime ? type : undefined,
    // A field with a read rule is never cleared by PUT, so a rule that narrows nothing is left out.
    read: read === undefined || [read].flat().includes("anyone") ? undefined : toRule(read, creator),
    write: write === undefined ? undefined : toRule(write, creator),
    onlyIn: field.hidden && type === "relation" ? [] : field.versions,
  });
}

function fileOptions({ type, types, max_bytes, required }: FieldDefinition): FileOptions | undefined {
  if (type !== "file") return undefined;
  const options = { types: types?.length ? types : ["*/*"], maxBytes: max_bytes ?? DEFAULT_MAX_BYTES };
  return required ? { ...options, required } : options;
}

function withLimits(relation: Relation, field: FieldDefinition | undefined): Relation {
  if (!field || relation.kind === "hasMany") return relation;
  const { required, message } = field;
  if (relation.kind === "belongsTo")
    return required ? { ...relation, ...compact({ required, message }) } : relation;
  const min = Math.max(Number(field.min ?? 0), required ? 1 : 0) || undefined;
  return {
    ...relation,
    ...compact({ min, max: field.max === undefined ? undefined : Number(field.max), message }),
  };
}

/** The defaults of the fields that some version does not take, and whose schemas therefore may not run. */
const unsentDefaults = ({ fields }: ServiceDefinition): Record<string, unknown> =>
  byField(fields, (field) =>
    (field.hidden || field.versions) && hasDefault(field) ? storedDefault(field) : undefined,
  );

function inputSchema(
  { fields }: ServiceDefinition,
  { baseSchema, verbatim }: Binding,
): ResourceOptions["input"] {
  const entries = byField(fields, (field) => {
    if (field.hidden || field.type === "relation" || field.type === "file") return undefined;
    const base = baseSchema?.(field);
    return base === null ? undefined : fieldSchema(field, base);
  });
  return verbatim ? v.pipe(v.object(entries), v.metadata({ trim: false })) : v.object(entries);
}

function accessRules({ access = {} }: ServiceDefinition, creator?: Column): ResourceOptions["access"] {
  const rules = OPERATIONS.flatMap((operation) => {
    const rule = access[operation];
    if (rule === undefined) return [];
    return [[operation, operation === "create" ? toCreateRule(rule) : toRule(rule, creator)]];
  });
  return Object.fromEntries(rules);
}

/** Declares a service over a table, as a developer would. */
export function declareService(service: ServiceDefinition, binding: Binding): Resource {
  const { name, fields } = service;
  const { table, creator, options = {} } = binding;
  const namesOf = (test: (field: FieldDefinition) => unknown): string[] =>
    fields.filter((field) => field.type !== "relation" && test(field)).map((field) => field.name);
  const relations = Object.entries(binding.relations).map(([key, relation]) => [
    key,
    withLimits(
      relation,
      fields.find((field) => field.name === key),
    ),
  ]);
  const described = byField(fields, (field) =>
    orNothing({ ...fieldOptions(field, creator), ...getMember(options.fields, field.name) }),
  );
  const defaults = orNothing(unsentDefaults(service));
  return resource({
    name,
    table,
    ...options,
    ...compact({
      plural: service.plural,
      description: service.description || undefined,
      onlyIn: service.versions,
      input: inputSchema(service, binding),
      relations: orNothing(Object.fromEntries(relations)),
      fields: orNothing({ ...options.fields, ...described }),
      files: orNothing(byField(fields, fileOptions)),
      hidden: orNothing([...(options.hidden ?? []), ...namesOf((field) => field.hidden)]),
      search: orNothing(namesOf((field) => field.search && !field.hidden)),
      embed: orNothing(embeddedBy(service)),
      pageSize: service.page_size,
      collectionMethods: service.collection_methods,
      consumes: service.consumes && orNothing(service.consumes),
      produces: service.produces && orNothing(service.produces),
      before: defaults && setDefaults(defaults, options.before),
    }),
    access: options.access ?? accessRules(service, creator),
  });
}
