// Finds the tables, columns and relations that a definition speaks of.
import type { Definition, FieldDefinition, ServiceDefinition } from "../../builder/definition/types.ts";
import { findPlan, type Plan, sameName } from "../plan.ts";
import type { TableField } from "./describe.ts";

export const isConnected = ({ table }: ServiceDefinition): boolean => table !== undefined;

/** The part of a definition that is built in the app's own database. */
export const withoutTables = (definition: Definition): Definition => ({
  ...definition,
  services: definition.services.filter((service) => !isConnected(service)),
});

export const planFor = (plans: Plan[], { table }: ServiceDefinition): Plan | undefined =>
  table === undefined ? undefined : findPlan(plans, table);

/** The one of a table's own fields that a definition's field describes. An exact name comes before one in another case. */
export function matchField(plan: Plan, own: TableField[], field: FieldDefinition): TableField | undefined {
  const find = (name: string): TableField | undefined =>
    own.find((other) => other.column === name || other.name === name) ??
    own.find((other) => sameName(other.column, name));
  const names = field.column === undefined ? [field.was ?? field.name, field.name] : [field.column];
  const found = names.map(find).find(Boolean);
  if (!found || field.type !== "relation" || found.type === "relation") return found;
  // A to-one relation may also be named by the column that holds it.
  const [name] =
    [...plan.relations].find(([, other]) => other.kind === "belongsTo" && other.column === found.column) ??
    [];
  return own.find((other) => other.type === "relation" && other.name === name) ?? found;
}

/** A table that has a built-in route's name keeps its place under `/tables`. */
export const servedName = (plan: Plan, { name }: ServiceDefinition): string =>
  name === plan.table.name ? plan.name : name;
