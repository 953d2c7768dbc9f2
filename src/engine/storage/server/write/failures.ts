import { Problem, type ProblemKind } from "../../../schema/problem.ts";
import { unavailable } from "../../outages.ts";
import { ServerError } from "../connection.ts";
import type { Flavour } from "../flavour.ts";

/** What a client is told of a failure that cannot be traced to a field. */
export function explainFailure(flavour: Flavour, error: unknown): Problem | undefined {
  if (!(error instanceof ServerError)) return undefined;
  if (error.outage) return unavailable(error.outage, error);
  const { kind, constraint } = flavour.classifyError(error) ?? {};
  const problem = (type: ProblemKind, detail: string): Problem => new Problem(type, detail, { cause: error });
  switch (kind) {
    case "unique":
    case "null":
    case "check":
    case "foreign key":
      if (!constraint) return problem("conflict", error.message);
      // A constraint's own message is left out, because it may quote values that the caller cannot read.
      return problem("conflict", `The write breaks the constraint "${constraint}" of the database`);
    case "raised":
      return problem("conflict", error.message);
    case "value":
    case "computed":
      return problem("unprocessable", `The database cannot use a value (${error.message})`);
    case "unsupported":
      return problem("conflict", `The database's schema does not allow this (${error.message})`);
    case "too large":
      return problem("too-large", `A record is larger than the database allows (${error.message})`);
    case "denied":
      return problem("forbidden", "The database does not allow this server's account to do that");
    case "read-only":
      return problem("forbidden", "The database is read-only");
    case "contention":
      return unavailable("The database is busy with other writers", error);
    case "timeout":
      return unavailable("The database took too long, or waited too long for another writer", error);
    case "outage":
      return unavailable("The database cannot serve just now", error);
    default:
      return undefined;
  }
}
