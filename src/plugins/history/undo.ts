import { type SQL, sql } from "drizzle-orm";
import type { RequestContext } from "../../engine/http/request-context.ts";
import type { Context } from "../../engine/schema/context.ts";
import type { Database } from "../../engine/schema/database.ts";
import type { Problem } from "../../engine/schema/problem.ts";
import { accessDenied, notFound } from "../../engine/schema/refusals.ts";
import { guard } from "../../engine/storage/index.ts";
import { retrying, StaleReadError } from "../../engine/storage/retrying.ts";
import { raw, statement } from "../../engine/storage/statement.ts";
import { allModels } from "../versions.ts";
import type { Config } from "./config.ts";
import { recordedTables } from "./recorded.ts";
import { conflicts } from "./undo-conflicts.ts";
import { readConstraints } from "./undo-constraints.ts";
import { runHook } from "./undo-hook.ts";
import {
  cannotUndo,
  DELETES,
  INSERTS,
  isServed,
  type Obstacle,
  type Part,
  type Plan,
  UPDATES,
} from "./undo-plan.ts";
import { lateRefusals, refusals } from "./undo-rights.ts";
import { validate } from "./undo-validators.ts";
import { writes } from "./undo-writes.ts";

const ID = sql.placeholder("id");
const ENTRY = sql`select at, sealed, (select id from hallway_history undo where undoes = ${ID}
    and not exists (select 1 from hallway_history where undoes = undo.id)) as undone_by
  from hallway_history where id = ${ID}`;
const IS_OPEN = sql`exists (${ENTRY} and sealed is null)`;
const PARTS = sql`select "table", coalesce(before, after) as sample, sum(${sql.raw(INSERTS)}) as inserts,
    sum(${sql.raw(UPDATES)}) as updates, sum(${sql.raw(DELETES)}) as deletes
  from hallway_history_rows hallway_row where entry = ${ID} and coalesce(before, after) is not null group by +"table"`;

async function readPlan({ database, caller }: Context, tables: Plan["tables"], entry: number): Promise<Plan> {
  const [[[found] = [], counted = []], constraints] = await Promise.all([
    database.read([statement(ENTRY, { id: entry }), statement(PARTS, { id: entry })]),
    readConstraints(database, tables),
  ]);
  if (!found) throw notFound("entry", String(entry));
  if (found.sealed) throw cannotUndo(entry, String(found.sealed));
  if (found.undone_by) throw cannotUndo(entry, `entry ${found.undone_by} has undone it already`);
  const parts = counted.map(({ table: name, sample, inserts, updates, deletes }): Part => {
    const table = tables.get(String(name));
    const copied = Object.keys(JSON.parse(String(sample)));
    if (!table?.key.every((column) => copied.includes(column)))
      throw cannotUndo(
        entry,
        `the service or list with the table "${name}" has since been changed or removed`,
      );
    return {
      ...table,
      entry,
      copied,
      inserts: Number(inserts),
      updates: Number(updates),
      deletes: Number(deletes),
    };
  });
  // Records come first, since a conflict in one says more than a conflict in its links.
  const rank = ({ model, link }: Part): number => (model ? (model.parent ? 1 : 0) : link ? 2 : 3);
  parts.sort((one, other) => rank(one) - rank(other));
  return {
    ...constraints,
    entry,
    at: String(found.at),
    caller,
    tables,
    parts: new Map(parts.map((part) => [part.name, part])),
  };
}

const isAbsent = ({ query }: Obstacle): SQL => sql.raw(`not exists (${query})`);

/** Throws the problem of the first obstacle that is there. */
async function explain(database: Database, obstacles: Obstacle[]): Promise<void> {
  const results = await database.read(obstacles.map(({ query }) => raw(`select (${query}) as found`)));
  for (const [index, { problem }] of obstacles.entries()) {
    const found = results[index]?.[0]?.found;
    if (found) throw problem(JSON.parse(String(found)));
  }
}

/**
 * Puts back every row that an entry changed, in one batch. Whatever would stop it is a guard in that batch, so
 * no other writer can get in between, and is only looked up by name once a guard has failed. It gives the warnings.
 */
export function undoEntry(context: Context, config: Config, entry: number): Promise<string[]> {
  const { database } = context;
  const models = allModels(context as RequestContext);
  const tables = recordedTables(models, config.others);
  return retrying(async () => {
    const plan = await readPlan(context, tables, entry);
    const parts = [...plan.parts.values()];
    const added = await runHook(database, plan, config.beforeUndo);
    const validated = parts.filter(({ name }) => config.validates(name));
    await validate(database, plan, validated, models, added);
    const obstacles = [
      ...parts.flatMap((part) => refusals(plan, part)),
      ...parts.filter(isServed).flatMap((part) => conflicts(plan, part)),
      ...added.obstacles,
      ...parts.filter((part) => !isServed(part)).flatMap((part) => conflicts(plan, part)),
    ];
    const late = parts.flatMap((part) => lateRefusals(plan, part));
    const refusal = (): Problem =>
      accessDenied(plan.caller, `create a record that undoing entry ${entry} would`);
    try {
      await database.write([
        guard(IS_OPEN, { id: entry }),
        ...obstacles.map((one) => guard(isAbsent(one))),
        ...writes(plan).map(raw),
        ...late.map((one) => guard(isAbsent(one), {}, refusal)),
        ...added.statements,
      ]);
      return added.warnings;
    } catch (error) {
      if (error instanceof StaleReadError) await explain(database, obstacles);
      throw error;
    }
  });
}
