import type {
  Definition,
  FieldDefinition,
  RuleDefinition,
  ServiceDefinition,
} from "../../builder/definition/types.ts";
import type { Column, Table } from "../catalogue.ts";
import { type Plan, type Relation, usedTables } from "../plan.ts";
import { describeService, suitableTypes, type TableField, type TableService } from "./describe.ts";
import { matchField, planFor, servedName } from "./match.ts";

/** What is not served although no definition hides it. Without `column`, it is a whole table. */
export type IsWithheld = (table: string, column?: string) => boolean;

/** The rule that admits those whom both rules admit. */
function both(a: RuleDefinition | undefined, b: RuleDefinition | undefined): RuleDefinition | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  const [first, second] = [[a].flat(), [b].flat()];
  if ([first, second].some((list) => list.every((item) => item === "nobody"))) return "nobody";
  for (const wide of ["anyone", "authenticated"]) {
    if (first.includes(wide)) return b;
    if (second.includes(wide)) return a;
  }
  return [...new Set(["admin", ...first.filter((role) => second.includes(role))])];
}

function narrow(field: TableField, { read, write }: Pick<FieldDefinition, "read" | "write">): void {
  const rules = { read: both(field.read, read), write: both(field.write ?? field.read, write ?? read) };
  if (read !== undefined && rules.read) field.read = rules.read;
  if ((write ?? read) !== undefined && rules.write) field.write = rules.write;
}

const freeName = (name: string, taken: Set<string>): string =>
  taken.has(name) ? freeName(`${name}_`, taken) : name;

/** The table's own field with the definition's options. What the table decides stays as it is. */
function mergeField({ table }: Plan, own: TableField, given: FieldDefinition): TableField {
  const column = table.columns.find(({ name }) => own.type !== "relation" && name === own.column);
  const wanted = given.type ?? (given.values ? "choice" : own.type);
  const type = column && suitableTypes(column, table).includes(wanted) ? wanted : own.type;
  const { to: _to, list: _list, was: _was, ...options } = given;
  const required = given.required || (own.required && given.default === undefined);
  return { ...own, ...options, column: own.column, type, required: Boolean(required) };
}

function mergeService(
  plan: Plan,
  given: ServiceDefinition | undefined,
  isWithheld: IsWithheld,
): TableService {
  const own = describeService(plan);
  const matched = new Map(given?.fields?.map((field) => [matchField(plan, own.fields, field), field]));
  matched.delete(undefined);
  const taken = new Set([...matched.values()].map(({ name }) => name));
  const fields = own.fields.map((field) => {
    const options = matched.get(field);
    if (!options) {
      const hidden = isWithheld(plan.table.name, field.column);
      return { ...field, name: freeName(field.name, taken), ...(hidden && { hidden }) };
    }
    return mergeField(plan, field, options);
  });
  const name = given ? servedName(plan, given) : plan.name;
  return { ...own, ...given, name, table: own.table, fields };
}

const findField = (service: TableService | undefined, column: string): TableField | undefined =>
  service?.fields.find((field) => field.type !== "relation" && field.column === column);

const columnsOf = (relation: Relation): string[] =>
  relation.kind === "manyToMany" ? [relation.from, relation.to] : [relation.column];

/** A relation shows and changes the columns that hold it, so it must not be a way round their rules. */
function inheritRules(field: TableField, relation: Relation, holder: TableService): void {
  for (const column of columnsOf(relation).flatMap((name) => findField(holder, name) ?? [])) {
    if (column.hidden && field.hidden !== false) field.hidden = true;
    if (relation.kind === "belongsTo" && !field.hidden && !relation.keyTable.keys.includes(column.column))
      narrow(column, field);
    narrow(field, column);
    // A body may give either of the two, so it is the relation that demands a value.
    if (relation.kind === "belongsTo" && !field.hidden && column.required)
      [field.required, column.required] = [true, false];
    if (column.versions && !field.versions) field.versions = column.versions;
  }
  if (relation.kind !== "manyToMany" || !holder.access) return;
  const { read = "nobody", create = "nobody", delete: remove = "nobody" } = holder.access;
  // A table with no key takes no rules for writing, though its links are written.
  narrow(field, { read, write: relation.keyTable.keys.length > 0 ? both(create, remove) : read });
}

/** A copy of a table whose columns have the names and types that its service gives them. */
function renameColumns(table: Table, service: TableService | undefined): Table {
  const columns = table.columns.map((column): Column => {
    const field = findField(service, column.name);
    return field
      ? { ...column, member: field.name, ...(field.type === "boolean" && { type: "boolean" }) }
      : column;
  });
  return { ...table, columns };
}

/**
 * The plans as a definition has them. Whatever it names that the database lacks is passed over, so that a
 * stored definition still applies after the schema has changed.
 */
export function overlay(
  plans: Plan[],
  { services }: Definition,
  isWithheld: IsWithheld = () => false,
): Plan[] {
  // A join table may be in use without being served, and its rules hold all the same.
  const all = usedTables(plans).map(
    (table): Plan =>
      plans.find((plan) => plan.table === table) ?? {
        table,
        name: table.name,
        path: "",
        relations: new Map(),
        unmappedForeignKeys: [],
      },
  );
  const given = new Map(services.map((service) => [planFor(all, service), service]));
  const merged = new Map(all.map((plan) => [plan.table, mergeService(plan, given.get(plan), isWithheld)]));
  const serviceOf = (table: Table): TableService => merged.get(table) as TableService;
  const tables = new Map(all.map(({ table }) => [table, renameColumns(table, serviceOf(table))]));
  // A record's URL has its key, so a table whose key has to be hidden cannot be served.
  const isGone = (table: Table): boolean =>
    isWithheld(table.name) || table.keys.some((key) => findField(serviceOf(table), key)?.hidden);
  const taken = new Set(services.map(({ name }) => name));
  const served = new Map(
    plans
      .filter(({ table }) => !isGone(table))
      .map((plan): [Plan, Plan] => {
        const service = serviceOf(plan.table);
        if (!given.has(plan)) service.name = freeName(service.name, taken);
        const { name } = service;
        const path = name === plan.name ? plan.path : encodeURIComponent(name);
        return [
          plan,
          { ...plan, name, path, service, table: tables.get(plan.table) as Table, relations: new Map() },
        ];
      }),
  );
  for (const [plan, result] of served) {
    const service = serviceOf(plan.table);
    const fields = service.fields.filter(({ type }) => type === "relation");
    for (const field of fields) {
      const relation = plan.relations.get(field.column) as Relation;
      const target = served.get(relation.target);
      inheritRules(field, relation, serviceOf(relation.keyTable));
      if (!target || isGone(relation.keyTable)) field.hidden = true;
      if (target) field.to = target.name;
      if (target && !field.hidden)
        result.relations.set(field.name, {
          ...relation,
          target,
          keyTable: tables.get(relation.keyTable) as Table,
        });
      else if (relation.kind === "belongsTo")
        result.unmappedForeignKeys = [
          ...result.unmappedForeignKeys,
          ...plan.table.foreignKeys.filter(({ from }) => from.join() === relation.column),
        ];
    }
    const byOwnName = (name: string): TableField | undefined => fields.find(({ column }) => column === name);
    const byName = (name: string): TableField | undefined => fields.find((field) => field.name === name);
    const embedded = service.embed?.map(
      (name) => (given.get(plan)?.embed && byName(name)) || byOwnName(name),
    );
    service.embed = [...new Set(embedded?.flatMap((field) => (field && !field.hidden ? field.name : [])))];
  }
  return [...served.values()];
}
