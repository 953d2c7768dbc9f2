import { getTableName } from "drizzle-orm";
import { getTableConfig } from "drizzle-orm/sqlite-core";
import type { Model } from "../../../schema/model.ts";
import { Problem } from "../../../schema/problem.ts";
import { Faults } from "../../../validation/faults.ts";
import {
  CONSTRAINT_FAULTS,
  faultsFor,
  hiddenColumnRefused,
  mentions,
  stillReferredTo,
} from "../../changes.ts";
import type { Change } from "../../record-store.ts";
import { inline } from "../../statement.ts";
import { sqliteMessage } from "../driver-error.ts";
import { findConstraintMessage, SCHEMA_FAULT, VALUE_FAULT } from "../failures.ts";

const FAULTS: Record<string, [key: string, message: string]> = CONSTRAINT_FAULTS;

/** A fault for each of the model's fields that a constraint's message names. */
function findFaults(message: string, model: Model, path: readonly string[]): Faults {
  const [, mistyped] = /^cannot store \w+ value in \w+ column (.*)/s.exec(message) ?? [];
  const [, kind = mistyped && "TYPE", named = mistyped] =
    /^(UNIQUE|NOT NULL|CHECK) constraint failed: (.*)/s.exec(message) ?? [];
  const fault = kind && FAULTS[kind];
  if (!fault) return new Faults();
  // For a named check SQLite gives only the name, so its columns are found in the declaration.
  const check = kind === "CHECK" && getTableConfig(model.table).checks.find(({ name }) => name === named);
  const subject = check ? inline(check.value) : (named ?? "");
  const prefix = kind === "CHECK" ? "" : `${getTableName(model.table)}.`;
  const fields = [...model.columns.values()].filter(({ column }) => mentions(subject, prefix + column.name));
  return faultsFor(model, fields, path, fault);
}

/** Says why the database refused a write, by field where it can. Any other error is given back. */
function explainConstraint(error: unknown, model: Model, changes: Change[], path: string[] = []): unknown {
  if (error instanceof Problem) return error;
  const message = sqliteMessage(error);
  const options = { cause: error };
  const deletes = changes.some(({ write }) => write.operation === "delete");
  if (deletes && message.startsWith("FOREIGN KEY constraint failed")) {
    const referrers = [...model.relations.values()].flatMap(({ kind, model, name }) =>
      kind === "hasMany" && !model.parent ? name : [],
    );
    return stillReferredTo(model, referrers);
  }
  const faults = findFaults(message, model, path);
  if (faults.any) return faults.problem();
  const refusal = findConstraintMessage(error);
  const namesHidden = model.resource.hidden?.some((name) =>
    mentions(message, model.columns.get(name)?.column.name ?? name),
  );
  if (refusal !== undefined && namesHidden) return hiddenColumnRefused(error);
  if (refusal !== undefined) return new Problem("conflict", refusal, options);
  if (VALUE_FAULT.test(message)) {
    const detail = `An index, generated column, check or trigger cannot use a value of this record (${message})`;
    return new Problem("unprocessable", detail, options);
  }
  // A missing table or column means a wrong declaration, so it stays a server error and is logged.
  const isMissing = /^no such (table|column)|has no column/.test(message);
  if (SCHEMA_FAULT.test(message) && !isMissing) {
    return new Problem("conflict", `The database's schema does not allow this write (${message})`, options);
  }
  return error;
}

/** Names the field of a broken constraint, in whichever of the written resources has it. */
export function explainWriteError(error: unknown, model: Model, changes: Change[]): unknown {
  const roots = changes.filter(({ write }) => !write.within);
  const nested = Map.groupBy(
    changes.filter(({ write }) => write.within),
    (change) => change.model,
  );
  const explanations = [explainConstraint(error, model, roots, roots.length === 1 ? roots[0]?.path : [])];
  for (const [child, items] of nested) {
    // SQLite does not say which of several items was at fault, so the fault goes to their list.
    const path = items[0]?.path.slice(0, items.length > 1 ? -1 : undefined);
    explanations.push(explainConstraint(error, child, items, path));
  }
  return explanations.find((found) => found instanceof Problem && found.status === 422) ?? explanations[0];
}
