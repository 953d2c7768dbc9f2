import { getTableName, is, SQL, sql } from "drizzle-orm";
import type { Field, Model } from "../../../schema/model.ts";
import type { Problem } from "../../../schema/problem.ts";
import {
  CONSTRAINT_FAULTS,
  faultsFor,
  hiddenColumnRefused,
  mentions,
  stillReferredTo,
} from "../../changes.ts";
import type { Change } from "../../record-store.ts";
import { StaleReadError } from "../../retrying.ts";
import { type Failure, ServerError } from "../connection.ts";
import { explainFailure } from "./failures.ts";
import type { Session } from "./session.ts";
import { nameOf } from "./session.ts";
import { valueSql } from "./values.ts";

function faultFor({ kind, constraint }: Failure, error: ServerError): [string, string] | undefined {
  if (kind === "unique") return CONSTRAINT_FAULTS.UNIQUE;
  if (kind === "null") return CONSTRAINT_FAULTS["NOT NULL"];
  if (kind === "check")
    return ["checkFailed", CONSTRAINT_FAULTS.CHECK[1] + (constraint ? ` (${constraint})` : "")];
  if (kind === "foreign key") return ["noRecordFound", "No record has the key that this refers to"];
  if (kind === "computed") return ["readOnly", "The database sets this value by itself"];
  return kind === "value"
    ? ["invalidType", `The column cannot hold this value (${error.message})`]
    : undefined;
}

/** The fields that an error names, directly or by their constraint. */
async function namedFields(session: Session, model: Model, failure: Failure): Promise<Field[]> {
  const fields = [...model.columns.values()];
  const withName = (name: string | null): Field[] =>
    fields.filter(({ column }) => column.name.toLowerCase() === name?.toLowerCase());
  const own = nameOf(model.table);
  const table = failure.table ? { schema: failure.schema ?? null, name: failure.table } : own;
  // The error may be about a partition, or about another table that a trigger wrote to.
  if (table.name !== own.name && (await session.traits(table)).root !== own.name) return [];
  if (failure.column) return withName(failure.column);
  if (!failure.constraint) return [];
  const bare = failure.constraint.replace(`${own.name}.`, "");
  const parts = (await session.constraints(table)).filter(({ name }) =>
    [failure.constraint, bare].includes(name),
  );
  const found = parts.flatMap(({ column, expression }) =>
    expression ? fields.filter((field) => mentions(expression, field.column.name)) : withName(column),
  );
  return [...new Set(found)];
}

/** A server may not say which value it could not use, so each one that was given is tried by itself. */
async function refusedFields(
  session: Session,
  { model, write }: Change,
  error: ServerError,
): Promise<Field[]> {
  const refused: Field[] = [];
  for (const [name, value] of Object.entries(write.values)) {
    const field = model.columns.get(name);
    if (!field || value === null || value === undefined || is(value, SQL)) continue;
    const type = sql.raw(field.column.getSQLType().replace(/^(small|big)?serial$/, "$1int"));
    const given = valueSql(session.flavour, field, value);
    const trial =
      session.flavour.name === "postgres"
        ? sql`select cast(${given} as ${type}) is null`
        : sql`select 1 from ${model.table} where ${field.column} = ${given} limit 0`;
    const outcome = await session.run(trial).catch((failed: unknown) => failed);
    if (outcome instanceof ServerError && outcome.message === error.message) refused.push(field);
  }
  return refused;
}

function referrersIn(model: Model, table: string | undefined): string[] {
  return [...model.relations.values()].flatMap((relation) => {
    const column = relation.kind === "manyToMany" ? relation.from : relation.column;
    return relation.kind !== "belongsTo" && getTableName(column.table) === table ? relation.name : [];
  });
}

/**
 * Says why the server refused a write that has been undone, by field where it can. The fault lies with one
 * of `suspects`: the change that was being made, or any of them if the commit itself failed.
 */
export async function explainWriteError(
  session: Session,
  error: ServerError,
  suspects: Change[],
): Promise<Problem | ServerError> {
  const { flavour } = session;
  if (error.outage) return explainFailure(flavour, error) ?? error;
  // A type such as `tsvector` reports a bad value as a syntax error.
  const failure: Failure | undefined =
    flavour.classifyError(error) ?? (flavour.isBadValue(error) ? { kind: "value" } : undefined);
  if (failure?.kind === "contention") return new StaleReadError();
  const deleted = suspects.find(({ write }) => write.operation === "delete")?.model;
  if (deleted && failure?.kind === "foreign key")
    return stillReferredTo(deleted, referrersIn(deleted, failure.table));
  const fault = failure && faultFor(failure, error);
  const written = suspects.filter(({ write }) => write.operation !== "delete");
  for (const [model, changes] of Map.groupBy(written, (change) => change.model)) {
    if (!failure || !fault) break;
    const [first] = changes as [Change];
    const fields = await namedFields(session, model, failure);
    const isUnnamed = fields.length === 0 && !failure.table;
    if (isUnnamed && suspects.length === 1) fields.push(...(await refusedFields(session, first, error)));
    // A constraint is often named after its columns.
    const namesHidden = fields.some(({ name }) => model.resource.hidden?.includes(name));
    const told = namesHidden && failure.kind === "check" ? CONSTRAINT_FAULTS.CHECK : fault;
    // If several items of a list may be at fault, the fault goes to their list.
    const faults = faultsFor(model, fields, first.path.slice(0, changes.length > 1 ? -1 : undefined), told);
    if (faults.any) return faults.problem();
    if (namesHidden) return hiddenColumnRefused(error);
  }
  return explainFailure(flavour, error) ?? error;
}
