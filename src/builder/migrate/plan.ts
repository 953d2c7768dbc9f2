import { ENGINE_TABLES } from "../../engine/storage/sqlite/derived/install.ts";
import { quoteName, raw } from "../../engine/storage/statement.ts";
import type { Database, Resource, Statement } from "../../index.ts";
import { followRenames } from "../../plugins/renames.ts";
import { type TableLayout, tableLayout } from "../declare/layout.ts";
import type { Definition, FieldDefinition } from "../definition/types.ts";
import { Batch } from "./batch.ts";
import { forgetTable, releaseDerived, retireFromLog } from "./derived.ts";
import { describeChange } from "./describe.ts";
import { Effects, type Loss } from "./effects.ts";
import type { Planning } from "./field-change.ts";
import { type Place, planField } from "./fields.ts";
import { trashFiles } from "./files.ts";
import { moveHistory } from "./history.ts";
import { pairServices, type ServicePair } from "./pairs.ts";
import { Survey } from "./survey.ts";
import { createTable } from "./tables.ts";

export interface Plan {
  /** Everything that differs, in sentences. */
  changes: string[];
  /** What `drop` has yet to allow. */
  losses: Loss[];
  /** One atomic batch, or none while there are losses. Its guards fail if what was checked has changed since. */
  statements: Statement[];
}

export interface PlanOptions {
  /** The declared resources that a relation may lead to. */
  hostResources: readonly Resource[];
  /** The services and fields that may lose data. */
  drop?: Iterable<string>;
}

function removeService({ batch, survey }: Planning, service: ServicePair, layout: TableLayout): void {
  const table = quoteName(layout.name);
  survey.count(service, "records", `select count(*) from ${table}`);
  for (const { name } of [layout, ...layout.joins]) forgetTable(batch, name);
  for (const { name } of layout.joins) batch.add("park", `drop table ${quoteName(name)}`);
  for (const { name, field, references, index } of layout.columns) {
    if (index) batch.add("release", `drop index if exists ${quoteName(index.name)}`);
    if (field.type === "file") batch.add("park", trashFiles(table, quoteName(name)));
    // Dropping a table deletes its rows, which a required relation from another dropped table would refuse.
    if (references) batch.add("park", `update ${table} set ${quoteName(name)} = null`);
  }
  batch.add("drop tables", `drop table ${batch.park(table)}`);
}

const placeOf = ({ columns, joins }: TableLayout, field: FieldDefinition | undefined): Place | undefined =>
  [...columns, ...joins].find((place) => place.field === field);

/** Plans a service's change. The functions that it returns complete the batch, once the survey has run. */
function planService(planning: Planning, service: ServicePair, hosts: readonly Resource[]): (() => void)[] {
  const { batch } = planning;
  const { before, after } = service;
  retireFromLog(batch, service);
  if (!before) batch.add("add columns", ...createTable(tableLayout(after, hosts)));
  if (!after) removeService(planning, service, tableLayout(before, hosts));
  if (!before || !after) return [];

  const [old, next] = [tableLayout(before, hosts), tableLayout(after, hosts)];
  const [oldTable, table] = [quoteName(old.name), quoteName(next.name)];
  if (before.name !== after.name) {
    forgetTable(batch, old.name);
    batch.add("name tables", `alter table ${batch.park(oldTable)} rename to ${table}`);
  }
  const services = { before: before.name, after: after.name };
  return service.fields.map((pair) => {
    // The records link to their target by its name, so they all count as changed.
    if (pair.keepsTarget && pair.before?.to !== pair.after?.to) batch.reshape(old.name);
    const change = { ...planning, pair, services, oldTable, table };
    return planField(change, placeOf(old, pair.before), placeOf(next, pair.after));
  });
}

/**
 * Plans the step from one definition to the next, and changes nothing. Write the statements through
 * `withGuards`, within `retrying`, and then empty the trash.
 */
export async function planChange(
  database: Database,
  before: Definition,
  after: Definition,
  { hostResources, drop = [] }: PlanOptions,
): Promise<Plan> {
  const services = pairServices(before, after);
  const effects = new Effects(drop);
  const [batch, survey] = [new Batch(), new Survey(effects)];
  const completions = services
    .filter((service) => (service.after ?? service.before)?.table === undefined)
    .flatMap((service) => planService({ batch, survey, effects }, service, hostResources));
  await releaseDerived(database, batch, survey);
  const guards = await survey.run(database);
  const changes = describeChange(before, after, services, effects);
  const losses = effects.losses();
  if (losses.length > 0) return { changes, losses, statements: [] };
  for (const complete of completions) complete();
  batch.add("log", ...(await moveHistory(database, services)));
  const renamed = services.flatMap(({ before, after }): [string, string][] =>
    before && after && before.name !== after.name ? [[before.name, after.name]] : [],
  );
  batch.add("log", ...(await followRenames(database, new Map(renamed))));
  const statements = [...guards, ...batch.statements()];
  return {
    changes,
    losses,
    statements: statements.length > 0 ? [...ENGINE_TABLES.map(raw), ...statements] : [],
  };
}
