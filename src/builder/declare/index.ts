import type { Relation } from "../../engine/schema/relations.ts";
import type { FieldOptions } from "../../engine/schema/resource.ts";
import { belongsTo, hasMany, manyToMany, type Resource } from "../../index.ts";
import type { Definition, FieldDefinition, ServiceDefinition } from "../definition/types.ts";
import { OWNER_COLUMN, type TableLayout, tableLayout } from "./layout.ts";
import { setOwner } from "./parts.ts";
import { compact, declareService, fieldOptions } from "./service.ts";
import { buildTables, columnOf } from "./tables.ts";

type Tables = ReturnType<typeof buildTables>;

/** A relation field, with its relation as each end sees it. */
interface Link {
  field: FieldDefinition;
  forward: Relation;
  backward: Relation;
}

function linksOf({ name }: ServiceDefinition, layout: TableLayout, tables: Tables): Link[] {
  const toOne = layout.columns.flatMap(({ field, key, references }) => {
    const column = columnOf(tables.get(layout.name), key);
    return references
      ? { field, forward: belongsTo(field.to ?? "", column), backward: hasMany(name, column) }
      : [];
  });
  const lists = layout.joins.map(({ field, name: join }) => {
    const column = (key: string) => columnOf(tables.get(join), key);
    const [from, to] = [column("from_id"), column("to_id")];
    return {
      field,
      forward: manyToMany(field.to ?? "", { from, to, position: column("position") }),
      // Writing it from the other end would get round this service's rules and limits.
      backward: manyToMany(name, { from: to, to: from, readOnly: true }),
    };
  });
  return [...toOne, ...lists];
}

/** Adds the lists of the records that refer to a resource. Each is as private as the field that it mirrors. */
function addInverses(resource: Resource, links: Link[]): Resource {
  const relations: [string, Relation][] = [];
  const fields: [string, FieldOptions][] = [];
  for (const { field, backward } of links) {
    if (field.to !== resource.name || !field.inverse) continue;
    const { read, onlyIn } = fieldOptions(field);
    relations.push([field.inverse, backward]);
    if (read || onlyIn) fields.push([field.inverse, compact({ read, onlyIn })]);
  }
  if (relations.length === 0) return resource;
  return {
    ...resource,
    relations: { ...resource.relations, ...Object.fromEntries(relations) },
    ...(fields.length > 0 && { fields: { ...resource.fields, ...Object.fromEntries(fields) } }),
  };
}

/**
 * The declarations of a definition's services, and the `hosts` that they are served beside. A host that
 * an `inverse` adds a relation to is a copy, which is to be served in its place.
 */
export function declareAll(
  { services }: Definition,
  hosts: readonly Resource[],
): { built: Resource[]; hosts: Resource[] } {
  const layouts = services.map((service) => tableLayout(service, hosts));
  const tables = buildTables(
    layouts,
    hosts.map(({ table }) => table),
  );
  const allLinks: Link[] = [];
  const built = services.map((service, index) => {
    const layout = layouts[index] as TableLayout;
    const table = tables.get(layout.name) as Resource["table"];
    const links = linksOf(service, layout, tables);
    allLinks.push(...links);
    return declareService(service, {
      table,
      relations: Object.fromEntries(links.map(({ field, forward }) => [field.name, forward])),
      creator: columnOf(table, OWNER_COLUMN),
      options: { hidden: [OWNER_COLUMN], before: setOwner },
    });
  });
  const complete = (resource: Resource): Resource => addInverses(resource, allLinks);
  return { built: built.map(complete), hosts: hosts.map(complete) };
}

export const declareServices = (definition: Definition, hosts: readonly Resource[]): Resource[] =>
  declareAll(definition, hosts).built;
