import { isOneOf, type Token, tokenize } from "../sql/tokens.ts";

/** How each kind of statement starts. Its table's name comes next. */
const OPENINGS = {
  create: ["create table", "create temp table", "create temporary table", "create virtual table"],
  drop: ["drop table"],
  alter: ["alter table"],
  insert: ["insert into", "insert or ignore into", "insert or abort into", "insert or fail into"],
  replace: ["replace into", "insert or replace into"],
  update: ["update or ignore", "update or replace", "update"],
  delete: ["delete from"],
  "create index": ["create index", "create unique index"],
  "drop index": ["drop index"],
  pragma: ["pragma"],
  transaction: ["begin", "commit", "end"],
} as const;

/** One statement of a migration, parsed as far as is needed to run it safely. */
export interface Step {
  sql: string;
  kind: keyof typeof OPENINGS | "other";
  /** The table, index or pragma that it is about, in lower case. */
  target: string;
  /** It has `if exists` or `if not exists`. */
  conditional: boolean;
  /** What follows the target. */
  rest: Token[];
  /** The new name of a table that it renames. */
  renamedTo: string | undefined;
}

function parseStep(sql: string, tokens: Token[]): Step {
  let at = 0;
  const take = (phrase: string): boolean => {
    const words = phrase.split(" ");
    const found = words.every((word, index) => isOneOf(tokens[at + index], word));
    if (found) at += words.length;
    return found;
  };
  const kinds = Object.keys(OPENINGS) as (keyof typeof OPENINGS)[];
  const kind = kinds.find((candidate) => OPENINGS[candidate].some(take)) ?? "other";
  const conditional = take("if exists") || take("if not exists");
  if (isOneOf(tokens[at + 1], ".")) at += 2;
  const target = tokens[at++]?.value ?? "";
  const rest = tokens.slice(at);
  const renamedTo = kind === "alter" && take("rename to") ? tokens[at]?.value : undefined;
  return { sql, kind, target, conditional, rest, renamedTo };
}

/** A trigger's body has semicolons of its own, and ends with `; end`. */
function isComplete(tokens: Token[]): boolean {
  const isTrigger =
    isOneOf(tokens[0], "create") && tokens.slice(1, 3).some((token) => isOneOf(token, "trigger"));
  return !isTrigger || (isOneOf(tokens.at(-2), ";") && isOneOf(tokens.at(-1), "end"));
}

/** Splits SQL into statements, because some drivers run only the first of several. */
export function parseSteps(source: string): Step[] {
  const statements: Token[][] = [[]];
  for (const token of tokenize(source)) {
    const current = statements.at(-1) as Token[];
    if (isOneOf(token, ";") && isComplete(current)) statements.push([]);
    else current.push(token);
  }
  return statements
    .filter((tokens) => tokens.length > 0)
    .map((tokens) => parseStep(source.slice(tokens[0]?.start, tokens.at(-1)?.end), tokens));
}

/** Whether it takes away a table or a column, or the name of one. */
export const isDestructive = ({ kind, rest }: Step): boolean =>
  kind === "drop" || (kind === "alter" && !isOneOf(rest[0], "add"));

/**
 * The tables that exist, each with those that its foreign keys refer to. All migrations run in one batch,
 * so the database cannot be asked between two statements, and their effects are tracked here instead.
 */
export type Tables = Map<string, Set<string>>;

const parentsIn = ({ rest }: Step): string[] =>
  rest.filter((_, index) => isOneOf(rest[index - 1], "references")).map(({ value }) => value);

/** Updates `tables` to what they are after a step. */
export function applyStep(tables: Tables, step: Step): void {
  const { kind, target, renamedTo } = step;
  const parents = tables.get(target);
  if (kind === "create" && !parents) tables.set(target, new Set(parentsIn(step)));
  if (kind === "drop") tables.delete(target);
  if (kind !== "alter" || !parents) return;
  for (const parent of parentsIn(step)) parents.add(parent);
  if (renamedTo === undefined) return;
  tables.delete(target);
  tables.set(renamedTo, parents);
  for (const referenced of tables.values()) if (referenced.delete(target)) referenced.add(renamedTo);
}

export const findChildren = (tables: Tables, parent: string): string[] =>
  [...tables].filter(([name, parents]) => name !== parent && parents.has(parent)).map(([name]) => name);
