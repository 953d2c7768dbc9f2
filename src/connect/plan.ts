import type { ServiceDefinition } from "../builder/definition/types.ts";
import type { Column, ForeignKey, Table } from "./catalogue.ts";

/** `keyTable` holds the foreign key columns. For a many-to-many relation, it is the join table. */
export type Relation =
  | { kind: "belongsTo"; target: Plan; keyTable: Table; column: string; guessed: boolean }
  | { kind: "hasMany"; target: Plan; keyTable: Table; column: string }
  | {
      kind: "manyToMany";
      target: Plan;
      keyTable: Table;
      from: string;
      to: string;
      readOnly: boolean;
      embedded: boolean;
    };

/** How a table is served. The running server and the scaffold's code are both made from this. */
export interface Plan {
  table: Table;
  /** The resource's name, which is the table's unless a built-in route has that. */
  name: string;
  path: string;
  relations: Map<string, Relation>;
  /** Foreign keys that no relation covers, such as composite ones. */
  unmappedForeignKeys: ForeignKey[];
  /** The table's own description with a definition laid over it. Each field has its `column`. */
  service?: ServiceDefinition;
}

/** The first segments of the built-in routes, and the names of their links. */
export const RESERVED =
  /^(me|user|client|key|oauth(-\w+)?|docs|admin|health|changes|problems?|tables|openapi(\.json)?|api-tools|apigility|documentation|entry|self|curies|versions|v\d+|\..*)$/;

/** Members that HAL gives a meaning of its own. */
const HAL_MEMBERS = ["_links", "_embedded", "_templates"];

/** A column's name in JSON. */
export const memberName = (column: string): string => (HAL_MEMBERS.includes(column) ? `${column}_` : column);

export const memberOf = ({ name, member }: Column): string => member ?? memberName(name);

export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
/** A server may have two tables whose names differ only in case, so an exact match comes first. */
export const findPlan = (plans: Plan[], name: string): Plan | undefined =>
  plans.find(({ table }) => table.name === name) ?? plans.find(({ table }) => sameName(table.name, name));
const stripIdSuffix = (column: string): string | undefined => /^(.+?)(?:_[iI][dD]|I[dD])$/.exec(column)?.[1];

interface Reference {
  column: string;
  target: Plan;
  /** Inferred from the column's name. The database does not enforce it, so the API does not either. */
  guessed: boolean;
}

/** The tables that a column such as `category_id` may refer to, judging by its name. */
function guessTableNames(column: string): string[] {
  const stem = stripIdSuffix(column);
  if (!stem) return [];
  return [stem, `${stem}s`, `${stem}es`, stem.replace(/y$/, "ies"), stem.replace(/^person$/i, "people")];
}

/** Whether a column can be compared with a table's key. SQLite compares any two values, and a server does not. */
function isComparable({ type, sqlType, collation }: Column, { dialect, columns, keys }: Table): boolean {
  const key = columns.find(({ name }) => name === keys[0]);
  if (collation && key?.collation && collation !== key.collation) return false;
  return dialect === "sqlite" || (type === "any" ? key?.sqlType === sqlType : key?.type === type);
}

/** Finds the columns that refer to a primary key, by a foreign key or by their name. */
function findReferences(plan: Plan, plans: Plan[]): Reference[] {
  const { columns, foreignKeys, keys } = plan.table;
  const targets = plans.filter(({ table }) => table.keys.length === 1);
  return columns.flatMap((candidate) => {
    const column = candidate.name;
    const declared = foreignKeys.filter(({ from }) => from.includes(column));
    const key = declared.find(({ from }) => from.length === 1);
    const mayGuess = declared.length === 0 && keys.join() !== column;
    const guessed = (mayGuess ? guessTableNames(column) : []).flatMap(
      (name) => findPlan(targets, name) ?? [],
    );
    const target = key
      ? targets.find(({ table }) => table.name === key.table && table.keys[0] === key.to[0])
      : guessed.find(({ table }) => isComparable(candidate, table));
    if (target && key) plan.unmappedForeignKeys = plan.unmappedForeignKeys.filter((other) => other !== key);
    return target ? { column, target, guessed: !key } : [];
  });
}

/** Adds a relation under the first of the candidate names that is free. */
function addRelation(plan: Plan, candidates: string[], relation: Relation): void {
  const isFree = (name: string): boolean =>
    name !== "self" &&
    !HAL_MEMBERS.includes(name) &&
    !plan.relations.has(name) &&
    !plan.table.columns.some((column) => memberName(column.name) === name);
  let name = candidates.find(isFree) ?? `${candidates.at(-1)}_`;
  while (!isFree(name)) name += "_";
  plan.relations.set(name, relation);
}

/** Adds the relations that one table's references give, to its own plan and to those that it refers to. */
function addRelations(plan: Plan, plans: Plan[], served: Set<Plan>): void {
  const keyTable = plan.table;
  const references = findReferences(plan, plans);
  const extraColumns = keyTable.columns.filter(
    ({ name }) =>
      !references.some(({ column }) => column === name) &&
      !(keyTable.generatesKey && keyTable.keys[0] === name),
  );
  const pairIsKey =
    references.every(({ column }) => keyTable.keys.includes(column)) && keyTable.keys.length === 2;
  const isJoinTable =
    references.length === 2 &&
    references.every(({ target }) => target !== plan) &&
    (extraColumns.length === 0 || pairIsKey);
  const isReferredTo = plans.some(({ table }) =>
    table.foreignKeys.some((key) => key.table === keyTable.name),
  );
  const isPlainLink = extraColumns.length === 0 && !isReferredTo;
  const mayRelink = keyTable.privileges.create && keyTable.privileges.delete;
  for (const [index, { column, target, guessed }] of references.entries()) {
    const otherEnd = references[1 - index];
    const stem = stripIdSuffix(column) ?? column;
    if (isJoinTable && otherEnd && served.has(otherEnd.target)) {
      const candidates = [
        ...(otherEnd.target === target ? [] : [otherEnd.target.table.name]),
        `${stripIdSuffix(otherEnd.column) ?? otherEnd.column}s`,
      ];
      // A join table with extra columns, or one that others refer to, is written through its own resource.
      addRelation(target, candidates, {
        kind: "manyToMany",
        target: otherEnd.target,
        keyTable,
        from: column,
        to: otherEnd.column,
        readOnly: !isPlainLink || !mayRelink,
        embedded: isPlainLink,
      });
    }
    const areBothServed = served.has(plan) && served.has(target);
    if (keyTable.keys.length === 0 || !areBothServed) continue;
    addRelation(plan, [stem, `${stem}_record`], { kind: "belongsTo", target, keyTable, column, guessed });
    const isOnlyReference =
      references.filter((other) => other.target === target).length === 1 && target !== plan;
    const isBareJoinTable = isJoinTable && keyTable.columns.length <= 2;
    if (!isBareJoinTable)
      addRelation(target, [...(isOnlyReference ? [keyTable.name] : []), `${keyTable.name}_by_${stem}`], {
        kind: "hasMany",
        target: plan,
        keyTable,
        column,
      });
  }
}

/** Returns an error message if the database has no tables, or lacks one of the `wanted` ones. */
export function describeMissingTables(tables: Table[], wanted: string[] = []): string | undefined {
  if (tables.length === 0) return "The database has no table to serve";
  const unknown = wanted.find((name) => !tables.some((table) => sameName(table.name, name)));
  if (unknown === undefined) return undefined;
  return `There is no table "${unknown}". There are: ${tables.map(({ name }) => name).join(", ")}`;
}

/** Plans the `wanted` tables, or all. A many-to-many relation is served even if its join table is not. */
export function planResources(
  tables: Table[],
  wanted: string[] | undefined,
  warn: (message: string) => void,
): Plan[] {
  const plans = tables.map((table): Plan => {
    const isReserved = RESERVED.test(table.name);
    const path = encodeURIComponent(table.name);
    return {
      table,
      name: isReserved ? `tables:${table.name}` : table.name,
      path: isReserved ? `tables/${path}` : path,
      relations: new Map(),
      unmappedForeignKeys: table.foreignKeys,
    };
  });
  const chosen = wanted?.map((name) => findPlan(plans, name)) ?? plans;
  const served = new Set(plans.filter((plan) => chosen.includes(plan)));
  for (const plan of plans) addRelations(plan, plans, served);
  for (const { name, table, path } of served)
    if (name !== table.name)
      warn(`/${table.name} is a built-in route, so that table is served only at /${path}`);
  for (const { table } of served)
    for (const { name } of table.columns.filter(({ name }) => HAL_MEMBERS.includes(name)))
      warn(`HAL uses the name ${name}, so that column of ${table.name} is served as ${memberName(name)}`);
  return [...served];
}

const isReference = ({ relations }: Plan, column: Column): boolean =>
  [...relations.values()].some(
    (relation) => relation.kind === "belongsTo" && relation.column === column.name,
  );

/** The writes that a table takes: none without a key, and otherwise those that the database's user may make. */
export const allowedWrites = ({ keys, privileges }: Table): (keyof Table["privileges"])[] =>
  (["create", "update", "delete"] as const).filter((write) => keys.length > 0 && privileges[write]);

export function describeTable({ name, description, keys }: Table): string {
  if (description) return description;
  return keys.length > 0 ? `The table ${name}` : `${name}, which has no key and so is read-only`;
}

/** The columns that a client may write. A reference is optional, since its relation may be sent instead. */
export function writableColumns(plan: Plan): { column: Column; required: boolean; keep: boolean }[] {
  const { columns, keys, generatesKey } = plan.table;
  return columns.flatMap((column) => {
    const isSetByDatabase = column.generated || column.identity === "always";
    if (keys.length === 0 || isSetByDatabase || column.readOnly) return [];
    const reference = isReference(plan, column);
    const hasDefault = column.defaultSql !== undefined || column.identity !== undefined;
    const isGeneratedKey = generatesKey && keys[0] === column.name;
    const required = column.notNull && !hasDefault && !isGeneratedKey && !reference;
    return { column, required, keep: reference || (column.notNull && hasDefault) };
  });
}

export const embeddedRelations = ({ relations }: Plan): string[] =>
  [...relations].flatMap(([name, relation]) =>
    relation.kind === "belongsTo" || (relation.kind === "manyToMany" && relation.embedded) ? name : [],
  );

/** In SQLite, a column of any type may hold text. */
export const searchableMembers = ({ table }: Plan): string[] =>
  table.columns
    .filter(({ type }) => type === "text" || (type === "any" && table.dialect === "sqlite"))
    .map(memberOf);

/** The foreign keys of a table that lead to one of `tables`, with that table. */
export const foreignKeysWithin = (table: Table, tables: Table[]): (ForeignKey & { target: Table })[] =>
  table.foreignKeys.flatMap((key) => {
    const target = tables.find(({ name }) => name === key.table);
    return target ? { ...key, target } : [];
  });

/** Every table that the plans use, including join tables. */
export const usedTables = (plans: Plan[]): Table[] => [
  ...new Set(
    plans.flatMap(({ table, relations }) => [
      table,
      ...[...relations.values()].map(({ keyTable }) => keyTable),
    ]),
  ),
];
