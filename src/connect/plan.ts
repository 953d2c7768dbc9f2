import type { Column, ForeignKey, Table } from "./introspect.ts";

export type Relation =
  | { kind: "belongsTo"; target: Plan; holder: Table; column: string; guessed: boolean }
  | { kind: "hasMany"; target: Plan; holder: Table; column: string }
  | { kind: "manyToMany"; target: Plan; holder: Table; from: string; to: string; readOnly: boolean };

/** How a table is served. The running server and the scaffold's code are both made from this. */
export interface Plan {
  table: Table;
  /** The resource's name, which is the table's unless a built-in route has that. */
  name: string;
  path: string;
  relations: Map<string, Relation>;
  /** Foreign keys that no relation stands for. */
  otherKeys: ForeignKey[];
}

/** The first segments of the built-in routes, and the names of their links. */
const RESERVED =
  /^(me|user|client|key|oauth(-\w+)?|docs|admin|health|changes|problems?|tables|openapi(\.json)?|api-tools|apigility|documentation|entry|self|curies|versions|v\d+|\..*)$/;

/** Members that HAL gives a meaning of its own. */
const HAL_MEMBERS = ["_links", "_embedded", "_templates"];

/** The member that a column is served as. */
export const memberOf = (column: string): string => (HAL_MEMBERS.includes(column) ? `${column}_` : column);

const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
const stemOf = (column: string): string | undefined => /^(.+?)(?:_[iI][dD]|I[dD])$/.exec(column)?.[1];

interface Pointer {
  column: string;
  target: Plan;
  /** Only its name says so. The database takes any value there, and so must the API. */
  guessed: boolean;
}

/** A table's columns that point at another's key: those declared to, and those named as if they did. */
function pointersOf(plan: Plan, plans: Plan[]): Pointer[] {
  const { columns, foreignKeys, keys } = plan.table;
  const keyed = plans.filter(({ table }) => table.keys.length === 1);
  return columns.flatMap(({ name: column }) => {
    const declared = foreignKeys.filter(({ from }) => from.some((each) => same(each, column)));
    const key = declared.find(({ from }) => from.length === 1);
    const stem = declared.length === 0 && keys.join() !== column ? stemOf(column) : undefined;
    const guesses = stem
      ? [stem, `${stem}s`, `${stem}es`, stem.replace(/y$/, "ies"), stem.replace(/^person$/i, "people")]
      : [];
    const target = keyed.find(({ table }) =>
      key
        ? same(table.name, key.table) && key.to.every((each) => same(each, table.keys[0] as string))
        : guesses.some((each) => same(each, table.name)),
    );
    if (target && key) plan.otherKeys = plan.otherKeys.filter((each) => each !== key);
    return target ? { column, target, guessed: !key } : [];
  });
}

function relate(plan: Plan, wishes: string[], relation: Relation): void {
  const isFree = (name: string): boolean =>
    name !== "self" &&
    !HAL_MEMBERS.includes(name) &&
    !plan.relations.has(name) &&
    !plan.table.columns.some((column) => memberOf(column.name) === name);
  let name = wishes.find(isFree) ?? `${wishes.at(-1)}_`;
  while (!isFree(name)) name += "_";
  plan.relations.set(name, relation);
}

function relateAll(plan: Plan, plans: Plan[], served: Set<Plan>): void {
  const holder = plan.table;
  const pointers = pointersOf(plan, plans);
  const others = holder.columns.filter(
    ({ name }) =>
      !pointers.some(({ column }) => column === name) && !(holder.picksKey && holder.keys[0] === name),
  );
  const pairIsKey = pointers.every(({ column }) => holder.keys.includes(column)) && holder.keys.length === 2;
  const joins =
    pointers.length === 2 &&
    pointers.every(({ target }) => target !== plan) &&
    (others.length === 0 || pairIsKey);
  const isReferredTo = plans.some(({ table }) => table.foreignKeys.some((key) => key.table === holder.name));
  for (const [index, { column, target, guessed }] of pointers.entries()) {
    const far = pointers[1 - index];
    const stem = stemOf(column) ?? column;
    if (joins && far && served.has(far.target)) {
      const wishes = [
        ...(far.target === target ? [] : [far.target.table.name]),
        `${stemOf(far.column) ?? far.column}s`,
      ];
      // A link with more to it than its two ends is written through its own table.
      relate(target, wishes, {
        kind: "manyToMany",
        target: far.target,
        holder,
        from: column,
        to: far.column,
        readOnly: others.length > 0 || isReferredTo,
      });
    }
    if (holder.keys.length === 0 || !served.has(plan) || !served.has(target)) continue;
    relate(plan, [stem, `${stem}_record`], { kind: "belongsTo", target, holder, column, guessed });
    const alone = pointers.filter((each) => each.target === target).length === 1 && target !== plan;
    if (!joins || holder.columns.length > 2)
      relate(target, [...(alone ? [holder.name] : []), `${holder.name}_by_${stem}`], {
        kind: "hasMany",
        target: plan,
        holder,
        column,
      });
  }
}

/** Says what is wanted and not there, if anything is. */
export function missingFrom(tables: Table[], wanted: string[] = []): string | undefined {
  if (tables.length === 0) return "The database has no table to serve";
  const unknown = wanted.find((name) => !tables.some((table) => same(table.name, name)));
  if (unknown === undefined) return undefined;
  return `There is no table "${unknown}". There are: ${tables.map(({ name }) => name).join(", ")}`;
}

/** `wanted` narrows the tables. A join table need not be among them for its relation to be served. */
export function planOf(
  tables: Table[],
  wanted: string[] | undefined,
  warn: (message: string) => void,
): Plan[] {
  const plans = tables.map((table): Plan => {
    const taken = RESERVED.test(table.name);
    const path = encodeURIComponent(table.name);
    return {
      table,
      name: taken ? `tables:${table.name}` : table.name,
      path: taken ? `tables/${path}` : path,
      relations: new Map(),
      otherKeys: table.foreignKeys,
    };
  });
  const served = new Set(plans.filter(({ table }) => wanted?.some((name) => same(name, table.name)) ?? true));
  for (const plan of plans) relateAll(plan, plans, served);
  for (const { name, table, path } of served)
    if (name !== table.name)
      warn(`/${table.name} is a built-in route, so that table is served only at /${path}`);
  for (const { table } of served)
    for (const { name } of table.columns.filter(({ name }) => HAL_MEMBERS.includes(name)))
      warn(`HAL uses the name ${name}, so that column of ${table.name} is served as ${memberOf(name)}`);
  return [...served];
}

const isPointer = ({ relations }: Plan, column: Column): boolean =>
  [...relations.values()].some((each) => each.kind === "belongsTo" && each.column === column.name);

/** The columns that a client writes. A pointer is optional, since its relation may be given instead. */
export function writableOf(plan: Plan): { column: Column; required: boolean; keep: boolean }[] {
  const { columns, keys, picksKey } = plan.table;
  return columns.flatMap((column) => {
    if (keys.length === 0 || column.generated) return [];
    const pointer = isPointer(plan, column);
    const isFilledIn = column.fallback !== undefined || (picksKey && keys[0] === column.name);
    const required = column.notNull && !isFilledIn && !pointer;
    return { column, required, keep: pointer || (column.notNull && column.fallback !== undefined) };
  });
}

export const embedsOf = ({ relations }: Plan): string[] =>
  [...relations].flatMap(([name, each]) =>
    each.kind === "belongsTo" || (each.kind === "manyToMany" && !each.readOnly) ? name : [],
  );

export const searchedOf = ({ table }: Plan): string[] =>
  table.columns.filter(({ type }) => type === "text" || type === "any").map(({ name }) => memberOf(name));

/** The foreign keys of a table that lead to one of `tables`, with that table. */
export const foreignKeysWithin = (table: Table, tables: Table[]): (ForeignKey & { target: Table })[] =>
  table.foreignKeys.flatMap((key) => {
    const target = tables.find(({ name }) => name === key.table);
    return target ? { ...key, target } : [];
  });

/** Every table that the plans speak of, join tables among them. */
export const tablesOf = (plans: Plan[]): Table[] => [
  ...new Set(
    plans.flatMap(({ table, relations }) => [table, ...[...relations.values()].map(({ holder }) => holder)]),
  ),
];
