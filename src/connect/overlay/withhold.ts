// To Hallway, a column that another program renames is one that has gone and one that is new. So while
// something that the definition protects is missing, whatever is newer than the definition is not served.
import { sql } from "drizzle-orm";
import type { Definition, FieldDefinition, ServiceDefinition } from "../../builder/definition/types.ts";
import { type Database, rows, type Statement, statement } from "../../index.ts";
import type { Plan } from "../plan.ts";
import type { IsWithheld } from "./apply.ts";
import { describeService } from "./describe.ts";
import { isConnected, matchField, planFor } from "./match.ts";

/** The columns and relations of each table, when the definition was saved. */
type Known = [table: string, columns: string[]][];

const columnsOf = (plan: Plan): string[] => describeService(plan).fields.map(({ column }) => column);

/** Records what there is now. These go to the app's own database, in the batch that saves the definition. */
export function rememberColumns(plans: Plan[]): Statement[] {
  const known: Known = plans.map((plan) => [plan.table.name, columnsOf(plan)]);
  return [
    statement(
      sql`create table if not exists hallway_connected (id integer primary key, tables text not null)`,
    ),
    statement(sql`insert or replace into hallway_connected values (1, ${JSON.stringify(known)})`),
  ];
}

async function readKnown(own: Database): Promise<Known> {
  const [isMade] = await rows(own, sql`select 1 from sqlite_master where name = 'hallway_connected'`);
  const [row] = isMade ? await rows<{ tables: string }>(own, sql`select tables from hallway_connected`) : [];
  return JSON.parse(row?.tables ?? "[]");
}

const protectsField = ({ hidden, read, write, versions }: FieldDefinition): boolean =>
  Boolean(hidden || read || write || versions);
const protectsTable = ({ access, versions, fields = [] }: ServiceDefinition): boolean =>
  Boolean(access || versions) || fields.some(protectsField);

/** Decides what to withhold, and warns of each. `own` is the app's database. */
export async function findWithheld(
  own: Database,
  plans: Plan[],
  { services }: Definition,
  warn: (message: string) => void,
): Promise<IsWithheld> {
  const connected = services.filter(isConnected);
  const lacksTable = connected.some((service) => !planFor(plans, service) && protectsTable(service));
  const lackingColumns = connected.flatMap((service) => {
    const plan = planFor(plans, service);
    if (!plan) return [];
    const { fields } = describeService(plan);
    return service.fields?.some((field) => protectsField(field) && !matchField(plan, fields, field))
      ? plan
      : [];
  });
  if (!lacksTable && lackingColumns.length === 0) return () => false;
  const known = new Map(await readKnown(own));
  const isWithheld: IsWithheld = (table, column) =>
    column === undefined
      ? lacksTable &&
        !known.has(table) &&
        !connected.some((service) => planFor(plans, service)?.table.name === table)
      : lackingColumns.some((plan) => plan.table.name === table) && !known.get(table)?.includes(column);
  const names = plans.flatMap((plan) => {
    const { name } = plan.table;
    if (isWithheld(name)) return name;
    return columnsOf(plan).flatMap((column) => (isWithheld(name, column) ? `${name}.${column}` : []));
  });
  if (names.length > 0)
    warn(
      `Not served until the definition is saved again, since each may be something that it protects under a new name: ${names.join(", ")}`,
    );
  return isWithheld;
}
